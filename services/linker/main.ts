import { serviceMain } from "../../libs/launcher/service/run-service.js";
import { service } from "./service.js";

await serviceMain(service);
