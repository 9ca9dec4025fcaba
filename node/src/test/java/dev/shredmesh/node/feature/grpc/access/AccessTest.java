package dev.shredmesh.node.feature.grpc.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.feature.grpc.yellowstone.GeyserClient;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.grpc.jito.ShredstreamProxyGrpc;
import dev.shredmesh.node.grpc.jito.SubscribeEntriesRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.PingRequest;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import io.grpc.InsecureChannelCredentials;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccessTest {
    private final List<AutoCloseable> resources = new ArrayList<>();
    private Node node;

    @TempDir
    Path dir;

    @AfterEach
    void stop() {
        CloseHelper.closeAll(resources);
    }

    @Test
    void aTokenOpensEveryServiceUpToItsLimitUntilItIsWithdrawn() {
        start(Map.of("SOF_GRPC_TOKENS", "ann:a:1,bob:b2", "SOF_GRPC_TOKEN_STREAMS", "5,ann:1"));
        GeyserClient stranger = connect(null);
        GeyserClient ann = connect("a:1");
        var annsCall = ann.subscribe("");
        var bobsCall = connect("b2").subscribe("");

        assertThat(stranger.open().status()).isEqualTo("UNAUTHENTICATED x-token is missing");
        assertThatThrownBy(
                        () -> ShredstreamProxyGrpc.newBlockingStub(connect("b").channel())
                                .subscribeEntries(SubscribeEntriesRequest.getDefaultInstance())
                                .next())
                .hasMessage("UNAUTHENTICATED: x-token is wrong");
        assertThat(HealthGrpc.newBlockingStub(stranger.channel())
                        .check(HealthCheckRequest.newBuilder()
                                .setService("geyser.Geyser")
                                .build())
                        .getStatusValue())
                .isOne();
        assertThat(ann.open().status()).startsWith("RESOURCE_EXHAUSTED ann has 1 streams already");
        assertThat(answers(ann)).isTrue();
        assertThat(node.host().metrics().value("sof_grpc_token_messages_total", "name", "bob"))
                .isGreaterThanOrEqualTo(2);

        node.host().reloads().reload(settings(Map.of("SOF_GRPC_TOKENS", "bob:b2")));
        assertThat(annsCall.status()).isEqualTo("UNAUTHENTICATED x-token is no longer valid");
        bobsCall.write("ping {}").until(update -> update.hasPong());
    }

    @Test
    @Tag("slow")
    void changedFilesAreReadAgainAndBadOnesChangeNothing() throws IOException {
        TestCertificate first = TestCertificate.make(dir, "first");
        TestCertificate second = TestCertificate.make(dir, "second", "genrsa -traditional 2048");
        TestCertificate live = new TestCertificate(
                Files.copy(first.chain(), dir.resolve("crt")), Files.copy(first.key(), dir.resolve("key")));
        Path tokens = Files.writeString(dir.resolve("tokens"), "ann:old\n");
        Map<String, String> settings = new HashMap<>(live.settings());
        settings.put("SOF_GRPC_TOKENS_FILE", tokens.toString());
        start(settings);
        assertThat(answers(connect("old"))).as("without TLS").isFalse();

        Files.write(live.chain(), Files.readAllBytes(second.chain()));
        Files.writeString(tokens, "ann n3w-t0k3n\n");
        ChainNode.until(() ->
                status().contains("the last good pair stays") && status().contains("line 1: expected name:token"));
        assertThat(status()).doesNotContain("n3w-t0k3n");
        assertThat(answers(connect(first, "old"))).isTrue();

        Files.write(live.key(), Files.readAllBytes(second.key()));
        Files.writeString(tokens, "ann:n3w-t0k3n # since today\n");
        ChainNode.until(() -> !status().contains("last good"));
        assertThat(answers(connect(second, "n3w-t0k3n"))).isTrue();
        assertThat(answers(connect(second, "old"))).isFalse();
    }

    @Test
    @Tag("slow")
    void everyCommonKindOfKeyIsReadAndAnotherCertificatesIsRefused() {
        TestCertificate sec1 = TestCertificate.make(dir, "sec1", "ecparam -genkey -name secp384r1");
        TestCertificate rsa = TestCertificate.make(dir, "rsa", "genpkey -algorithm RSA");

        assertThat(new Certificate(sec1.chain(), sec1.key()).context().isServer())
                .isTrue();
        assertThat(new Certificate(rsa.chain(), rsa.key()).context().isServer()).isTrue();
        assertThatThrownBy(() -> new Certificate(sec1.chain(), rsa.key()))
                .hasMessageContaining("expected the key of the first certificate");
        assertThatThrownBy(() -> new Certificate(rsa.key(), rsa.key()))
                .hasMessageContaining("expected a PEM certificate");
    }

    @Test
    void aBadTokenIsRefusedWithoutBeingShown() {
        for (String tokens : List.of("hunter2", "ann:hunter2,bob:hunter2", "ann:hunter2 x")) {
            assertThatThrownBy(() -> new AccessSettings(Settings.of(Map.of("SOF_GRPC_TOKENS", tokens))))
                    .isInstanceOf(UserException.class)
                    .hasMessageNotContaining("hunter2");
        }
    }

    @Test
    void aKeyInPlaceOfItsFileIsRefusedWithoutBeingShown() {
        String body = "hunter2+".repeat(20);
        for (String text : List.of("-----BEGIN PRIVATE KEY-----\n" + body + "\n-----END PRIVATE KEY-----", body)) {
            for (String name : List.of("SOF_GRPC_TLS_KEY", "SOF_GRPC_TLS_CERT")) {
                assertThatThrownBy(() -> new AccessSettings(Settings.of(Map.of(name, text))))
                        .isInstanceOf(UserException.class)
                        .hasMessage(name + ": expected the path of a PEM file, not its text");
            }
        }
    }

    @Test
    @Tag("slow")
    void aPublicBindDrawsAWarningUntilThereAreTokens() throws IOException {
        start(Map.of("SOF_GRPC_BIND", "0.0.0.0:0"));
        assertThat(status()).contains("gRPC asks for no token");

        node.host().reloads().reload(settings(Map.of("SOF_GRPC_BIND", "0.0.0.0:0", "SOF_GRPC_TOKENS", "bob:b2")));
        assertThat(status()).doesNotContain("gRPC asks for no token");
    }

    private void start(Map<String, String> more) {
        node = new Node(settings(more)).start();
        resources.add(node);
    }

    private Settings settings(Map<String, String> more) {
        Map<String, String> all = NodeProcess.settings(dir.resolve("data"), more);
        all.putAll(Map.of("SOF_BIND", "off", "SOF_GRPC_BIND", more.getOrDefault("SOF_GRPC_BIND", "127.0.0.1:0")));
        return Settings.of(all);
    }

    private String status() throws IOException {
        return Json.MAPPER.writeValueAsString(node.host().status().read());
    }

    private GeyserClient connect(String token) {
        return keep(new GeyserClient(node.grpcAddress().orElseThrow(), InsecureChannelCredentials.create(), token));
    }

    private GeyserClient connect(TestCertificate trusted, String token) throws IOException {
        return keep(new GeyserClient(
                node.grpcAddress().orElseThrow(),
                TlsChannelCredentials.newBuilder()
                        .trustManager(trusted.chain().toFile())
                        .build(),
                token));
    }

    private GeyserClient keep(GeyserClient client) {
        resources.add(0, client);
        return client;
    }

    private static boolean answers(GeyserClient client) {
        try {
            return client.ask()
                            .ping(PingRequest.newBuilder().setCount(1).build())
                            .getCount()
                    == 1;
        } catch (StatusRuntimeException refused) {
            return false;
        }
    }
}
