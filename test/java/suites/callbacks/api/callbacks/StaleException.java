package callbacks;

public class StaleException extends Exception {
    public StaleException(String message) {
        super(message);
    }
}
