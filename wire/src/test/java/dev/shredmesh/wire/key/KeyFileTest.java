package dev.shredmesh.wire.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyFileTest {
    /** The first test vector of RFC 8032: the seed, then the public key. */
    private static final byte[] PAIR = HexFormat.of()
            .parseHex(
                    "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a");

    private static final String JSON = IntStream.range(0, 64)
            .mapToObj(i -> Integer.toString(PAIR[i] & 0xFF))
            .collect(Collectors.joining(",", "[", "]"));

    @TempDir
    Path folder;

    @Test
    void aKeyIsWrittenAsTheSolanaCliWritesIt() throws IOException {
        KeyFile.create(folder.resolve("key"), Identity.fromSeed(Arrays.copyOf(PAIR, 32)));
        assertThat(folder.resolve("key")).hasContent(JSON);
    }

    @Test
    void aKeyIsReadHoweverItWasSaved() throws IOException {
        String pretty =
                "\uFEFF" + JSON.replace(",", ",\r\n  ").replace("[", "[\r\n  ").replace("]", "\r\n]\r\n");
        Path file = Files.writeString(folder.resolve("key"), pretty, StandardCharsets.UTF_16LE);
        assertThat(KeyFile.read(file).pubkey().toBytes()).isEqualTo(Arrays.copyOfRange(PAIR, 32, 64));
    }

    @Test
    void aBadKeyFileIsRefusedWithoutQuotingIt() throws IOException {
        Map<String, String> faults = Map.of(
                "",
                "the file is empty",
                JSON.substring(0, 100),
                "not a key file",
                JSON.replace("[157,", "["),
                "63 items",
                JSON.replace("[157,", "[256,"),
                "see item 1",
                JSON.replace("[157,", "[156,"),
                "does not belong to its seed");
        for (Map.Entry<String, String> fault : faults.entrySet()) {
            Path file = Files.writeString(folder.resolve("key"), fault.getKey());
            assertThatThrownBy(() -> KeyFile.read(file))
                    .hasMessageContaining(fault.getValue())
                    .hasMessageNotContaining("97,177");
        }
    }

    @Test
    void writersThatRaceAllGetOneKey() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(4);
        Callable<Pubkey> make =
                () -> KeyFile.readOrCreate(folder.resolve("key")).pubkey();
        for (Future<Pubkey> key : pool.invokeAll(Collections.nCopies(4, make))) {
            assertThat(key.get()).isEqualTo(KeyFile.read(folder.resolve("key")).pubkey());
        }
        pool.shutdown();
    }
}
