export { type ConfigOptions, loadConfig } from "./app/config/load-config.js";
