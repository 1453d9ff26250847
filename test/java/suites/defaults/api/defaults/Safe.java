package defaults;

/** Only Hessian can make its exception: fastjson2 would pass the field's number for the enum. */
public interface Safe {
    class ByEnum extends RuntimeException {
        public final int code;

        public ByEnum(Vault.Code code) {
            super(code.name());
            this.code = code.ordinal();
        }
    }

    void fail(String name) throws ByEnum;
}
