/** When a provider is left out, and for how long. Each of the first three is a test that `false` turns off. */
export interface OutlierDetectionOptions {
  /** Five calls in a row have had no answer for this long, nor for ten times their usual time. Default 500. */
  readonly silenceMs?: number | false | undefined;
  /** This share of its recent attempts have failed, and the others fail far less. Default 40. */
  readonly failurePercent?: number | false | undefined;
  /** A method takes this many times as long as at the others, and at least 20 ms longer. Default 5. */
  readonly slowFactor?: number | false | undefined;
  /** The wait before the first probe. It doubles with each failed probe and each relapse. Default 1,000. */
  readonly baseEjectionMs?: number | undefined;
  /** The longest wait. Default 30,000. */
  readonly maxEjectionMs?: number | undefined;
  /** At most this share of the providers is left out, and never the last one. Default 50. */
  readonly maxEjectionPercent?: number | undefined;
}

export type OutlierSettings = {
  readonly [Name in keyof OutlierDetectionOptions]-?: Exclude<OutlierDetectionOptions[Name], undefined>;
};

export function outlierSettings({
  silenceMs = 500,
  failurePercent = 40,
  slowFactor = 5,
  baseEjectionMs = 1000,
  maxEjectionMs = Math.max(30_000, baseEjectionMs),
  maxEjectionPercent = 50,
}: OutlierDetectionOptions): OutlierSettings {
  return { silenceMs, failurePercent, slowFactor, baseEjectionMs, maxEjectionMs, maxEjectionPercent };
}
