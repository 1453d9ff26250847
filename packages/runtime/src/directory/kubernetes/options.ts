/** How to reach the API server. In a pod, every default fits. */
export interface KubernetesOptions {
  /** Such as `https://10.96.0.1`, or the `http://` address of `kubectl proxy`. Default: the pod's cluster. */
  readonly server?: string | undefined;
  /** The namespace of a Service whose URL names none. Default: the pod's. */
  readonly namespace?: string | undefined;
  /** Holds the bearer token, and is read for each request. Default: that of the pod's service account. */
  readonly tokenFile?: string | undefined;
  /** Holds the authority of the server's certificate. Default: that of the pod's service account. */
  readonly caFile?: string | undefined;
}
