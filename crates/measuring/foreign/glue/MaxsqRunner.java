import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * Serves a solution in LeetCode's form to maxsq, through the protocol for child processes. The
 * arguments are the source's name, and then those of its classes.
 */
public final class MaxsqRunner {
    private static final long STACK_BYTES = 1L << 29;

    /** With more garbage than this, it is collected before a call instead of during one. */
    private static final long GARBAGE_BYTES = 1L << 20;

    /** After so many calls the JIT has compiled what lies between the clock and a solution. */
    private static final int REHEARSALS = 600;

    private static final List<Class<?>> MATRICES =
            Arrays.asList(char[][].class, int[][].class, boolean[][].class, String[][].class);

    private static final BufferedReader REQUESTS =
            new BufferedReader(new InputStreamReader(System.in), 1 << 16);
    private static final PrintStream REPLIES = System.out;
    private static final PrintStream ERRORS = System.err;

    private final Method method;
    private Object matrix;
    private long usedAfterCollection;

    private MaxsqRunner(Method method) {
        this.method = method;
        method.setAccessible(true);
    }

    public static void main(String[] arguments) {
        // The solution reads nothing, and what it prints goes nowhere.
        PrintStream nowhere = new PrintStream(new OutputStream() {
            @Override
            public void write(int ignored) {}
        });
        System.setIn(new java.io.ByteArrayInputStream(new byte[0]));
        System.setOut(nowhere);
        System.setErr(nowhere);
        Runnable serving = () -> {
            try {
                Method solution = find(arguments);
                rehearse();
                new MaxsqRunner(solution).serve();
            } catch (InvocationTargetException thrown) {
                failWith(thrown.getCause(), arguments[0]);
            } catch (Throwable thrown) {
                failWith(thrown, arguments[0]);
            }
        };
        new Thread(null, serving, "solver", STACK_BYTES).start();
    }

    /** Stands in for a solution, whose own profile must come from its real inputs. */
    private static final class Understudy {
        int maximalSquare(char[][] matrix) {
            return 0;
        }
    }

    /** A slow solution is called too seldom in its warm-up for reflection to be compiled then. */
    private static void rehearse() throws ReflectiveOperationException {
        MaxsqRunner runner =
                new MaxsqRunner(Understudy.class.getDeclaredMethod("maximalSquare", char[][].class));
        for (int call = 0; call < REHEARSALS; call++) {
            runner.solve();
        }
    }

    private static String plainName(Method method) {
        return method.getName().replace("_", "").toLowerCase(Locale.ROOT);
    }

    /** The method with LeetCode's name, or else the first whose name starts like it. */
    private static Method find(String[] arguments) throws ClassNotFoundException {
        List<Method> found = new ArrayList<>();
        for (String name : Arrays.copyOfRange(arguments, 1, arguments.length)) {
            Class<?> owner = Class.forName(name, false, MaxsqRunner.class.getClassLoader());
            for (Method method : owner.getDeclaredMethods()) {
                if (plainName(method).startsWith("maximalsquare")
                        && !Modifier.isAbstract(method.getModifiers())
                        && method.getParameterCount() == 1
                        && MATRICES.contains(method.getParameterTypes()[0])) {
                    found.add(method);
                }
            }
        }
        if (found.isEmpty()) {
            fail("No solver was found in " + arguments[0] + ". It needs a class with one of these,"
                    + " which return the area:\n"
                    + "  LeetCode's form: int maximalSquare(char[][] matrix)\n"
                    + "  the same on numbers: int maximalSquare(int[][] matrix)");
        }
        found.sort(Comparator.comparing((Method each) -> plainName(each).length())
                .thenComparing(each -> !each.getDeclaringClass().getSimpleName().equals("Solution"))
                .thenComparing(each -> each.getDeclaringClass().getName() + " " + each));
        return found.get(0);
    }

    private void serve() throws Exception {
        boolean isInterpreted = System.getProperty("java.vm.info", "").contains("interpreted mode");
        reply(isInterpreted ? "ready peak" : "ready jit peak");
        for (String request; (request = REQUESTS.readLine()) != null; ) {
            String[] words = request.split(" ");
            if (words[0].equals("matrix")) {
                read(Integer.parseInt(words[1]), Integer.parseInt(words[2]));
                reply("ok");
            } else if (words[0].equals("solve")) {
                long start = System.nanoTime();
                Object area = solve();
                long nanoseconds = System.nanoTime() - start;
                reply("answer " + area + " " + nanoseconds);
            } else if (words[0].equals("peak")) {
                // A JVM tells what is live only at a collection, so its peak would count garbage.
                reply("peak -1");
            }
        }
    }

    private static void reply(String words) {
        REPLIES.println("@maxsq " + words);
        REPLIES.flush();
    }

    private void read(int rows, int cols) throws Exception {
        matrix = null;
        if (used() - usedAfterCollection > GARBAGE_BYTES) {
            System.gc();
            usedAfterCollection = used();
        }
        Class<?> rowType = method.getParameterTypes()[0].getComponentType();
        Object[] fresh = (Object[]) Array.newInstance(rowType, rows);
        for (int i = 0; i < rows; i++) {
            fresh[i] = row(REQUESTS.readLine().toCharArray(), rowType, cols);
        }
        matrix = fresh;
    }

    private static Object row(char[] cells, Class<?> type, int cols) {
        if (type == char[].class) {
            return cells;
        }
        if (type == int[].class) {
            int[] row = new int[cols];
            Arrays.setAll(row, j -> cells[j] - '0');
            return row;
        }
        if (type == String[].class) {
            String[] row = new String[cols];
            Arrays.setAll(row, j -> cells[j] == '1' ? "1" : "0");
            return row;
        }
        boolean[] row = new boolean[cols];
        for (int j = 0; j < cols; j++) {
            row[j] = cells[j] == '1';
        }
        return row;
    }

    private Object solve() throws ReflectiveOperationException {
        boolean isStatic = Modifier.isStatic(method.getModifiers());
        return method.invoke(isStatic ? null : create(method.getDeclaringClass()), matrix);
    }

    /** A new object. That of an inner class needs one of its outer class. */
    private static Object create(Class<?> type) throws ReflectiveOperationException {
        Class<?> outer = Modifier.isStatic(type.getModifiers()) ? null : type.getDeclaringClass();
        Constructor<?> constructor =
                outer == null ? type.getDeclaredConstructor() : type.getDeclaredConstructor(outer);
        constructor.setAccessible(true);
        return outer == null ? constructor.newInstance() : constructor.newInstance(create(outer));
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    /** Reports an exception with the solution's innermost frames. */
    private static void failWith(Throwable thrown, String file) {
        StringBuilder message = new StringBuilder(thrown.toString());
        Arrays.stream(thrown.getStackTrace())
                .filter(frame -> !frame.getClassName().matches("(java|jdk|sun)\\..*|MaxsqRunner.*"))
                .limit(4)
                .forEach(frame -> message.append("\n  at " + frame.getMethodName()
                        + ", " + file + ":" + frame.getLineNumber()));
        if (thrown instanceof StackOverflowError) {
            message.append("\nIt overflowed its stack of " + (STACK_BYTES >> 20) + " MiB."
                    + " See that each recursion ends, or use a smaller size.");
        } else if (thrown instanceof OutOfMemoryError) {
            message.append("\nUse a smaller size, or give it more with `flags = [\"-Xmx8g\"]`.");
        }
        fail(message.toString());
    }

    private static void fail(String message) {
        ERRORS.println(message);
        Runtime.getRuntime().halt(1);
    }
}
