export { openTelemetry } from "./filters/open-telemetry.js";
