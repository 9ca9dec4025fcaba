package dev.shredmesh.bench.fuzz;

import com.code_intelligence.jazzer.api.HookType;
import com.code_intelligence.jazzer.api.MethodHook;
import java.io.IOException;
import java.lang.invoke.MethodHandle;

/** What Jazzer calls. */
public final class Fuzzer {
    private static FuzzTarget target;

    private Fuzzer() {}

    public static void fuzzerInitialize(String[] arguments) {
        target = Target.byName(arguments[0]);
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        target.run(input);
    }

    /** A peer holds its session's key and can seal whatever it likes, so under the fuzzer every seal is good. */
    public static final class Seals {
        private Seals() {}

        @MethodHook(type = HookType.REPLACE, targetClassName = "java.security.MessageDigest", targetMethod = "isEqual")
        public static Boolean isEqual(MethodHandle method, Object self, Object[] arguments, int hookId) {
            return true;
        }
    }
}
