package hello;

public interface Greeter {
    String greet(String name, long times);
}
