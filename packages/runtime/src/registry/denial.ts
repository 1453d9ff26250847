/** A registry's answer that an app's credentials or settings are wrong. Unlike an outage, waiting will not help. */
export class Denial extends Error {}
