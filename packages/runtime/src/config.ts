export { type ConfigOptions, loadConfig } from "./integrations/config/load-config.js";
