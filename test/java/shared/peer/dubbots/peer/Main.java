package dubbots.peer;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Runs one peer class. Each line on stdin, {@code {id, command, args}}, calls a public method of it on a thread of its
 * own, and is answered on stdout by {@code {id, result}} or {@code {id, error}}. Answer 0 reports the start.
 */
public final class Main {
    private static final Gson GSON =
            new GsonBuilder().serializeNulls().disableHtmlEscaping().create();
    private static final PrintStream ANSWERS =
            new PrintStream(new FileOutputStream(FileDescriptor.out), true, StandardCharsets.UTF_8);

    private static volatile Object peer;

    public static void main(String[] args) throws Exception {
        System.setOut(System.err);
        ExecutorService threads = Executors.newCachedThreadPool();
        threads.execute(() -> answer(0, () -> {
            String host = Loopback.pinLocalHost();
            peer = create(Class.forName(args[0]), Arrays.copyOfRange(args, 1, args.length));
            return host;
        }));
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = requests.readLine()) != null; ) {
            JsonObject request = JsonParser.parseString(line).getAsJsonObject();
            threads.execute(() -> answer(
                    request.get("id").getAsLong(),
                    () -> run(request.get("command").getAsString(), request.getAsJsonArray("args"))));
        }
        // Dubbo's shutdown hook waits for seconds. A test of a graceful stop sends SIGTERM instead.
        Runtime.getRuntime().halt(0);
    }

    private static Object create(Class<?> type, String[] args) throws ReflectiveOperationException {
        return args.length == 0
                ? type.getConstructor().newInstance()
                : type.getConstructor(String[].class).newInstance((Object) args);
    }

    private static Object run(String command, JsonArray args) throws ReflectiveOperationException {
        for (Method method : peer.getClass().getMethods()) {
            if (method.getName().equals(command) && method.getParameterCount() == args.size()) {
                Type[] types = method.getGenericParameterTypes();
                Object[] values = new Object[types.length];
                Arrays.setAll(values, i -> GSON.fromJson(args.get(i), types[i]));
                return method.invoke(peer, values);
            }
        }
        throw new NoSuchMethodException(
                peer.getClass().getName() + " has no public method " + command + " of " + args.size() + " parameters");
    }

    private static void answer(long id, Callable<Object> work) {
        JsonObject answer = new JsonObject();
        answer.addProperty("id", id);
        try {
            answer.add("result", GSON.toJsonTree(work.call()));
        } catch (Throwable thrown) {
            answer.add("error", describe(thrown instanceof InvocationTargetException ? thrown.getCause() : thrown));
        }
        ANSWERS.println(GSON.toJson(answer));
    }

    private static JsonObject describe(Throwable thrown) {
        StringWriter stack = new StringWriter();
        thrown.printStackTrace(new PrintWriter(stack));
        JsonObject error = new JsonObject();
        error.addProperty("className", thrown.getClass().getName());
        error.addProperty("message", String.valueOf(thrown.getMessage()));
        error.addProperty("stack", stack.toString());
        return error;
    }
}
