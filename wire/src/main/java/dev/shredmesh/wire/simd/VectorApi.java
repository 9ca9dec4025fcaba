package dev.shredmesh.wire.simd;

import java.util.Optional;

/** Loads classes that are written against {@code jdk.incubator.vector}, where the JVM has it. */
public final class VectorApi {
    private static final String MODULE = "jdk.incubator.vector";
    private static final boolean IS_AVAILABLE =
            hasOptimizingCompiler() && (ModuleLayer.boot().findModule(MODULE).isPresent() || loadLate());

    private VectorApi() {}

    /** A new instance of the class of this simple name beside {@code type}; empty where it cannot run. */
    public static <T> Optional<T> newInstance(Class<T> type, String simpleName) {
        try {
            if (!IS_AVAILABLE) {
                return Optional.empty();
            }
            var constructor = Class.forName(type.getPackageName() + "." + simpleName)
                    .asSubclass(type)
                    .getDeclaredConstructor();
            constructor.setAccessible(true);
            return Optional.of(constructor.newInstance());
        } catch (ReflectiveOperationException | LinkageError incubatorApiChanged) {
            return Optional.empty();
        }
    }

    /** Without it, vector code is fifty times slower than scalar code. */
    private static boolean hasOptimizingCompiler() {
        String mode = System.getProperty("java.vm.info", "");
        return !mode.contains("emulated-client") && !mode.contains("interpreted");
    }

    /** As the JDK loads its own agents. {@code --add-modules} works too, but prints a warning that nothing turns off. */
    private static boolean loadLate() {
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, MODULE);
            return true;
        } catch (ReflectiveOperationException notExportedOrAbsent) {
            return false;
        }
    }
}
