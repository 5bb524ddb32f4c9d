import { serviceMain } from "../../libs/launcher/run-service.js";
import { service } from "./service.js";

await serviceMain(service);
