package compiled;

public class Overdue extends RuntimeException {
    private int days;
}
