export { connectDirectly as connect, serve } from "./dubbo-ts-registry.js";
