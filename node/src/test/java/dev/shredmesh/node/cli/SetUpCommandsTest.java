package dev.shredmesh.node.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SetUpCommandsTest {
    @TempDir
    Path folder;

    @Test
    void keygenPrintsTheKeyThatPubkeyReadsAndNeverOverwrites() {
        String file = folder.resolve("key.json").toString();
        String key = NodeProcess.runHere("keygen", file).out();
        NodeProcess.Result again = NodeProcess.runHere("keygen", file);
        assertThat(again.exitCode()).isEqualTo(2);
        assertThat(again.err()).contains("never overwritten").hasLineCount(1);
        assertThat(NodeProcess.runHere("pubkey", file).out()).isEqualTo(key);
        assertThat(Pubkey.parse(key.strip())).isNotNull();
    }

    @Test
    void pubkeyWithNoFileIsTheIdentityThatTheNodeWillHave() throws IOException {
        String key = NodeProcess.runHere("pubkey", "--env-file", env("")).out().strip();
        assertThat(new DataDirectory(folder.resolve("data"), Optional.empty())
                        .identity()
                        .pubkey())
                .hasToString(key);
    }

    @Test
    void aFileInPlaceOfTheDataDirectoryIsCalledThat() throws IOException {
        DataDirectory data = new DataDirectory(Files.createFile(folder.resolve("file")), Optional.empty());
        assertThatThrownBy(data::create).hasMessageEndingWith("expected a directory, and this is a file");
    }

    @Test
    void configPrintsEffectiveValuesMasksSecretsWarnsAndTouchesNothing() throws IOException {
        NodeProcess.Result result = config(
                "SOF_RPC_URL=http://127.0.0.1:1/?api-key=secret\nsof_udp_rcvbuf = 1MiB\nSOF_FOWARD_TO=127.0.0.1:1");
        assertThat(result.exitCode()).as(result.err()).isZero();
        assertThat(result.out().lines())
                .contains("SOF_RPC_URL=http://127.0.0.1:1/***", "SOF_UDP_RCVBUF=1048576", "SOF_BIND=0.0.0.0:8001")
                .allMatch(line -> line.matches("SOF_[A-Z_]+=.*") && !line.contains("secret"));
        assertThat(result.err()).contains("SOF_FOWARD_TO", "the nearest is SOF_FORWARD_TO");
        assertThat(folder.resolve("data")).doesNotExist();
    }

    @Test
    void whatConfigPrintsIsAnEnvFileWithTheSameMeaning() throws IOException {
        String printed =
                config("SOF_SHRED_TRUST_MODE=trusted_raw_shred_provider").out();
        assertThat(config(printed)).isEqualTo(new NodeProcess.Result(0, printed, ""));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            SOF_BIND=0.0.0.0:8001               | SOF_LEADER_SCHEDULE
            SOF_UDP_BATCH_SIZE=lots             | SOF_UDP_BATCH_SIZE=lots: expected
            SOF_LEADER_SCHEDULE=/no/such/file   | SOF_LEADER_SCHEDULE=/no/such/file: no such file
            SOF_STAKES=/no/such/file            | SOF_STAKES=/no/such/file: no such file
            SOF_IDENTITY=/no/such/file          | SOF_IDENTITY=/no/such/file: no such file
            SOF_VALIDATOR_IDENTITY=abc          | expected a base58 public key
            SOF_RELAY_CORE=1023                 | SOF_RELAY_CORE=1023: expected a core
            SOF_BIND_IP=192.0.2.1               | expected an address of this host
            SOF_GRPC_BIND=0.0.0.0:9108          | TCP port 9108 is taken by SOF_OBSERVABILITY_BIND
            SOF_TRANSFER_PORT=9108              | TCP port 9108 is taken by SOF_TRANSFER_PORT
            SOF_BIND=0.0.0.0:7000,127.0.0.1:7000;SOF_VERIFY_SHREDS=no | UDP port 7000 is taken by SOF_BIND
            SOF_BIND=0.0.0.0:7000;SOF_VERIFY_SHREDS=no;SOF_MESH_PORT=7000 | UDP port 7000 is taken by SOF_MESH_PORT
            SOF_BIND=0.0.0.0:7000;SOF_VERIFY_SHREDS=no;SOF_FORWARD_TO=localhost:7000 | forward to itself
            SOF_JOURNAL_DIR=/dev/null/journal   | /dev/null is a file
            SOF_UDP_BATCH_SIZE=0                | SOF reads 0 as the default
            """)
    void configRefusesWhatRunWould(String line, String message) throws IOException {
        NodeProcess.Result result = config("SOF_BIND=off\n" + line.replace(';', '\n'));
        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.err()).contains(message).hasLineCount(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            JAVA_OPTS=-Xmx2g                        | set it in the environment
            RUST_BACKTRACE_LIMIT=1                  | only SOF_* names are read there
            SOF_UDP_RELAY_MAX_SENDS_PER_SEC=1200    | may seat no subscriber
            SOF_INGEST_QUEUE_CAPACITY=262144        | batches of them in SOF
            SOF_REPAIR_ENABLED=false                | SOF stops serving too
            SOF_UDP_RELAY_FANOUT=0                  | SOF reads 0 as its default
            SOF_VERIFY_STRICT=true                  | SOF's own setting
            SOF_REPAIR_MAX_REQUESTS_PER_TICK_STALLED=9 | SOF's own setting
            SOF_REPAIR_DISABLED=true                | is not a setting
            """)
    void configWarnsOnceOfWhatIsIgnoredOrMeansSomethingElseAndSuggestsNoOpposite(String line, String message)
            throws IOException {
        NodeProcess.Result result = config("SOF_BIND=off\n" + line);
        assertThat(result.exitCode()).isZero();
        assertThat(result.err())
                .contains(line.substring(0, line.indexOf('=')), message)
                .doesNotContain("nearest")
                .hasLineCount(1);
    }

    @Test
    void aGossipFileOfSofsIsToldOfThePortThatItOpensHere() throws IOException {
        String file = "SOF_RPC_URL=http://127.0.0.1:1\nSOF_GOSSIP_ENTRYPOINT=127.0.0.1:1\nSOF_PORT_RANGE=12000-12100\n";
        assertThat(config(file).err()).contains("0.0.0.0:8001 is opened beside gossip");
        assertThat(config(file + "SOF_BIND=off").err()).isEmpty();
    }

    private NodeProcess.Result config(String text) throws IOException {
        return NodeProcess.runHere("config", "--env-file", env(text));
    }

    private String env(String text) throws IOException {
        return Files.writeString(folder.resolve("env"), "SOF_DATA_DIR=" + folder.resolve("data") + "\n" + text)
                .toString();
    }
}
