package dev.shredmesh.node.cli.demo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.Node;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** One real node in this process, and the socket to which it forwards. It reads no setting from the environment. */
final class Observer implements AutoCloseable {
    private static final int OUTPUT_BUFFER_BYTES = 8 << 20;

    final String name;
    final Audit audit;

    private final UdpSocket output;
    private final ReceiveBatch batch;
    private final Node node;

    /** The directory holds the leader schedule, as {@code leaders}. The caller closes {@code output}. */
    Observer(String name, Path directory, Map<String, String> own, UdpSocket output, Audit audit) throws IOException {
        this.name = name;
        this.audit = audit;
        this.output = output;
        output.requestReceiveBuffer(OUTPUT_BUFFER_BYTES);
        batch = output.newReceiveBatch(ShredView.SHREDS_PER_SET);
        Map<String, String> settings = new HashMap<>(own);
        settings.put("SOF_DATA_DIR", directory.resolve(name).toString());
        settings.put("SOF_LEADER_SCHEDULE", directory.resolve("leaders").toString());
        settings.put("SOF_SHRED_VERSION", Integer.toString(SyntheticChain.SHRED_VERSION));
        settings.put("SOF_FORWARD_TO", Addresses.format(output.localAddress()));
        settings.put("SOF_BIND_IP", "127.0.0.1");
        settings.put("SOF_OBSERVABILITY_BIND", "127.0.0.1:0");
        settings.put("SOF_ALLOW_PRIVATE_ADDRESSES", "true");
        settings.put("SOF_RELAY_CACHE_MAX_SHREDS", "32768");
        settings.put("SOF_UDP_RCVBUF", "8MiB");
        settings.put("SOF_THREADING", "shared");
        settings.putIfAbsent("SOF_BIND", "127.0.0.1:0");
        // The nodes share one JVM, so the first warms it up for all.
        settings.put("SOF_WARM_UP_MS", own.containsKey("SOF_GOSSIP_ENTRYPOINT") ? "0" : "3000");
        Arrays.stream(PortRole.values()).forEach(role -> settings.put(role.setting(), "0"));
        node = new Node(Settings.of(settings)).start();
    }

    InetSocketAddress feed() {
        return node.host().hotPath().feedAddresses().get(0);
    }

    String gossipAddress() {
        return "127.0.0.1:" + node.host().ports().bound().get(Metrics.labelOf(PortRole.GOSSIP));
    }

    String statusPage() {
        return "http://" + Addresses.format(node.httpAddresses().get(0)) + "/";
    }

    long metric(String name, String... labels) {
        return node.host().metrics().value(name, labels);
    }

    JsonNode status() {
        return node.host().status().read();
    }

    boolean hasUpstream(Observer other) {
        String key = other.node.host().identity().pubkey().toString();
        return status().at("/mesh/upstreams").findValuesAsText("key").contains(key);
    }

    /** Why a thread of the node has died, if one has. */
    Optional<Throwable> failure() {
        return node.end().getNow(Optional.empty());
    }

    /** Shreds that the node did forward, and that the demo was too slow to read. */
    long outputDrops() {
        return output.kernelDrops();
    }

    void auditOutput() {
        DatagramHandler handler = (from, buffer, offset, length) -> {
            byte[] datagram = new byte[length];
            buffer.getBytes(offset, datagram);
            audit.onOutput(datagram);
        };
        int count;
        do {
            count = batch.receive(handler);
        } while (count > 0);
    }

    @Override
    public void close() {
        node.close();
    }
}
