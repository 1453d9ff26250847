package smoke;

public interface Greeter {
    String greet(String name);
}
