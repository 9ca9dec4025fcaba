package dev.shredmesh.node.embed;

import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.Node;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.agrona.concurrent.UnsafeBuffer;
import org.slf4j.LoggerFactory;

/**
 * A node in the caller's process. It is the node that {@code shredmesh run} starts, with the same settings. It never exits
 * the JVM, and sets up no logging. The JVM needs the flags in {@code ops/etc/modules.options}.
 */
public final class EmbeddedNode implements AutoCloseable {
    private final Node node;

    /** Settings come only from what it is given, and the last value of a name holds. */
    public static final class Builder {
        private final Map<String, String> settings = new HashMap<>();
        private final List<Map.Entry<String, Plugin>> plugins = new ArrayList<>();

        private Builder() {}

        /** One {@code SOF_*} setting. */
        public Builder set(String name, String value) {
            if (!name.startsWith("SOF_")) {
                throw new IllegalArgumentException(name + " is not a setting: their names begin SOF_");
            }
            settings.put(name, value);
            return this;
        }

        /** The {@code SOF_*} names of a map such as {@link System#getenv()}. */
        public Builder setAll(Map<String, String> environment) {
            settings.putAll(environment);
            return this;
        }

        /** The name labels the plugin's thread, metrics and status. */
        public Builder plugin(String name, Plugin plugin) {
            plugins.add(Map.entry(name, plugin));
            return this;
        }

        /**
         * Returns once every socket is bound.
         *
         * @throws UserException for a bad setting, a port in use and the like; nothing is then left running
         */
        public EmbeddedNode start() {
            requireModuleFlags();
            Settings read = Settings.of(settings);
            Node node = new Node(read);
            read.warnings().forEach(LoggerFactory.getLogger(EmbeddedNode.class)::warn);
            plugins.forEach(named -> node.stream().add(named.getKey(), named.getValue()));
            return new EmbeddedNode(node.start());
        }
    }

    /** Or the first buffer would fail with an error that names none of them. */
    private static void requireModuleFlags() {
        if (!Object.class.getModule().isExported("jdk.internal.misc", UnsafeBuffer.class.getModule())) {
            throw new UserException("this JVM lacks the flags that a node needs: start it as java @modules.options,"
                    + " with that file from shredmesh's etc directory");
        }
    }

    private EmbeddedNode(Node node) {
        this.node = node;
    }

    public static Builder builder() {
        return new Builder();
    }

    public Pubkey identity() {
        return node.host().identity().pubkey();
    }

    /** Where {@code SOF_BIND} and the multicast groups are bound, in order. */
    public List<InetSocketAddress> feedAddresses() {
        return node.host().hotPath().feedAddresses();
    }

    public Optional<InetSocketAddress> grpcAddress() {
        return node.grpcAddress();
    }

    /** What {@code /status} returns. */
    public String statusJson() {
        return node.host().status().read().toString();
    }

    /**
     * The sum of a metric's samples that have these labels, given as name, value, name, value.
     *
     * @throws IllegalArgumentException if this node has no such metric
     */
    public long metric(String name, String... labels) {
        return node.host().metrics().value(name, labels);
    }

    /** Completes empty when the node is closed, or with the cause if one of its threads dies; it must then be closed. */
    public CompletableFuture<Optional<Throwable>> end() {
        return node.end();
    }

    @Override
    public void close() {
        node.close();
    }
}
