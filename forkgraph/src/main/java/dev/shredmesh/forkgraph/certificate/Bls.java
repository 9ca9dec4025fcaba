package dev.shredmesh.forkgraph.certificate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import supranational.blst.BLST_ERROR;
import supranational.blst.P1;
import supranational.blst.P1_Affine;
import supranational.blst.P2_Affine;

/** BLS12-381 with keys in G1, by blst. Its points live on the Java heap, so nothing needs to be freed. */
public final class Bls {
    static final int SIGNATURE_LENGTH = 96;
    static final String DOMAIN = "BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_";

    private static final Optional<String> WHY_UNAVAILABLE = load();

    private Bls() {}

    /** Empty if certificates can be checked here. The first call unpacks and loads the native code. */
    public static Optional<String> whyUnavailable() {
        return WHY_UNAVAILABLE;
    }

    /** Null unless it is a point of the prime-order subgroup, and not the identity. */
    static @Nullable P1_Affine decodeKey(BlsKey key) {
        try {
            P1_Affine point = new P1_Affine(key.toBytes());
            return !point.is_inf() && point.in_group() ? point : null;
        } catch (RuntimeException e) { // The binding has no exception of its own for a bad encoding.
            return null;
        }
    }

    /** blst checks the signature's subgroup, and refuses the identity as a key. */
    static boolean verify(P1 key, byte[] message, byte[] signature) {
        P2_Affine point;
        try {
            point = new P2_Affine(signature);
        } catch (RuntimeException e) {
            return false;
        }
        return point.core_verify(key.to_affine(), true, message, DOMAIN) == BLST_ERROR.BLST_SUCCESS;
    }

    private static Optional<String> load() {
        try {
            if (lacksAdx()) {
                return Optional.of("this processor lacks the ADX and BMI2 instructions that blst is built for");
            }
            P1.generator();
            removeUnpackedCopy();
            return Optional.empty();
        } catch (IOException | LinkageError e) {
            Throwable cause = e.getCause() == null ? e : e.getCause();
            return Optional.of("blst's native code does not load (" + cause.getMessage() + ")");
        }
    }

    /** The binding leaves that to a shutdown hook, so every process that is halted or killed would leave a copy behind. */
    private static void removeUnpackedCopy() {
        try (Stream<String> maps = Files.lines(Path.of("/proc/self/maps"), ISO_8859_1)) {
            for (Path copy : maps.filter(line -> line.matches(".*/blst@\\d+/libblst\\.so"))
                    .limit(1)
                    .map(line -> Path.of(line.substring(line.indexOf('/'))))
                    .toList()) {
                Files.delete(copy);
                Files.delete(copy.getParent());
            }
        } catch (IOException | InvalidPathException e) {
            // Not Linux: the hook must do.
        }
    }

    /** The x86 build uses them without asking, which would end the process with an illegal instruction. */
    private static boolean lacksAdx() throws IOException {
        if (!"amd64".equals(System.getProperty("os.arch"))) {
            return false;
        }
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            return lines.filter(line -> line.startsWith("flags")).limit(1).noneMatch(line -> List.of(line.split(" "))
                    .containsAll(List.of("adx", "bmi2")));
        }
    }
}
