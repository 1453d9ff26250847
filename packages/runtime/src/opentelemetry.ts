export { openTelemetry } from "./integrations/opentelemetry/open-telemetry.js";
