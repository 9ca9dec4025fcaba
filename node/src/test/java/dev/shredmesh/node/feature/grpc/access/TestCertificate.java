package dev.shredmesh.node.feature.grpc.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import java.nio.file.Path;
import java.util.Map;

/** A self-signed certificate for 127.0.0.1, made by OpenSSL as an operator would. */
public record TestCertificate(Path chain, Path key) {
    public static TestCertificate make(Path dir, String name) {
        return make(dir, name, "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256");
    }

    static TestCertificate make(Path dir, String name, String keyCommand) {
        TestCertificate made = new TestCertificate(dir.resolve(name + ".crt"), dir.resolve(name + ".key"));
        String script =
                "openssl " + keyCommand + " > \"$1\" && openssl req -x509 -key \"$1\" -out \"$0\" -days 2 -subj /CN="
                        + name + " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
        NodeProcess.Result result =
                NodeProcess.finish(new ProcessBuilder("sh", "-c", script, made.chain.toString(), made.key.toString()));
        assertThat(result.exitCode()).as(result.err()).isZero();
        return made;
    }

    public Map<String, String> settings() {
        return Map.of("SOF_GRPC_TLS_CERT", chain.toString(), "SOF_GRPC_TLS_KEY", key.toString());
    }
}
