package dev.shredmesh.bench.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs Jazzer: briefly on all targets at once, or on each in turn for {@code -Dfuzz.seconds}. */
class FuzzTest {
    private static final int SECONDS = Integer.getInteger("fuzz.seconds", 0);
    private static final Path WORK = Vectors.checkout().resolve("bench/target/fuzz");

    static List<String> targets() {
        String names = System.getProperty("fuzz.targets", "");
        if (!names.isEmpty()) {
            return List.of(names.split(",", -1));
        }
        return SECONDS == 0
                ? List.of(EveryTarget.NAME)
                : Stream.of(Target.values()).map(Metrics::labelOf).toList();
    }

    @ParameterizedTest
    @EnumSource
    void seedsAreTakenAsGood(Target name) throws IOException {
        FuzzTarget target = name.make();
        assertThat(target.seeds()).isNotEmpty();
        for (byte[] seed : target.seeds()) {
            assertThat(target.run(seed))
                    .as(() -> HexFormat.of().formatHex(seed))
                    .isTrue();
        }
    }

    @Tag("slow")
    @Timeout(value = 7, unit = TimeUnit.DAYS)
    @ParameterizedTest
    @MethodSource("targets")
    void noInputCrashesOrHangs(String name) throws Exception {
        Path folder = WORK.resolve(name);
        Path corpus = Files.createDirectories(folder.resolve("corpus"));
        List<byte[]> seeds = Target.byName(name).seeds();
        for (int i = 0; i < seeds.size(); i++) {
            Files.write(corpus.resolve("seed-" + i), seeds.get(i));
        }
        Path log = folder.resolve("log");
        Process jazzer = new ProcessBuilder(command(name, folder))
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(jazzer.waitFor(SECONDS + 170L, TimeUnit.SECONDS)).isTrue();
        } finally {
            jazzer.destroyForcibly();
        }
        List<String> lines = Files.readAllLines(log, StandardCharsets.ISO_8859_1);
        assertThat(jazzer.exitValue())
                .as(() -> "The input is in " + folder + "\n"
                        + lines.stream()
                                .filter(line -> !line.matches("(INFO|#).*"))
                                .collect(Collectors.joining("\n")))
                .isZero();
        System.out.println(name + ": "
                + lines.stream().filter(line -> line.contains("DONE")).findAny().orElseThrow());
    }

    private static List<String> command(String name, Path folder) {
        return List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + Vectors.checkout().resolve("ops/etc/modules.options"),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=" + (SECONDS == 0 ? 1 : 4),
                "-XX:-OmitStackTraceInFastThrow",
                "-Xmx256m",
                "-ea:dev.shredmesh...",
                "-Djdk.attach.allowAttachSelf=true",
                "-Djava.io.tmpdir=" + folder,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + Fuzzer.class.getName(),
                "--target_args=" + name,
                "--instrumentation_includes=dev.shredmesh.**",
                // Arithmetic with no branch to find, which instrumentation would make a hundred times slower.
                "--instrumentation_excludes=dev.shredmesh.wire.fec.**:dev.shredmesh.transfer.file.hash.**",
                "--custom_hooks=" + Fuzzer.Seals.class.getName(),
                "--custom_hook_includes=dev.shredmesh.**",
                "-timeout=60",
                "-max_len=4096",
                "-len_control=20",
                "-seed=" + (SECONDS == 0 ? 1 : 0),
                "-runs=" + (SECONDS == 0 ? 10_000 : -1),
                "-max_total_time=" + (SECONDS == 0 ? 25 : SECONDS),
                "corpus");
    }
}
