export { serve } from "./dubbo-ts.js";
export { connect } from "./http-load.js";
