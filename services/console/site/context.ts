// What the static site adds to the console. Behind a gateway there is none of it.
import { type ComponentChild, type ComponentType, createContext } from "preact";

export interface SiteParts {
  share: ComponentChild;
  notices: ComponentChild;
  menuItems: ComponentChild;
  StartAfresh: ComponentType<{ onClose(): void }>;
}

export const Site = createContext<SiteParts | undefined>(undefined);
