package dev.shredmesh.node.platform.rpc;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * Asks the current server, and then each of the others in turn. The one that answers becomes the current one, unless
 * those before it only lacked the method. Any thread may ask, and it blocks. Its errors are safe to show.
 */
public final class RpcClient {
    private final Function<RpcAddress, RpcServer> connect;
    private volatile List<RpcServer> servers;
    private volatile @Nullable RpcServer current;

    /** One or more calls, all to one server. An {@link IOException} passes the question to the next. */
    @FunctionalInterface
    public interface Question<T> {
        T ask(RpcServer server) throws IOException, InterruptedException;
    }

    /** The environment names the proxies. The timeout is for one call to one server. */
    public RpcClient(List<RpcAddress> addresses, Map<String, String> environment, NanoClock clock, Duration timeout) {
        connect = address -> new RpcServer(new HttpPost(address, new Proxies(environment), timeout), clock);
        servers = addresses.stream().map(connect).toList();
    }

    public boolean isConfigured() {
        return !servers.isEmpty();
    }

    /** It is the same list until {@link #replace}. */
    public List<RpcServer> servers() {
        return servers;
    }

    /** Empty until one has answered. */
    public Optional<RpcServer> current() {
        return Optional.ofNullable(current);
    }

    /** The next question begins with the first of these. A server that stays keeps the pause that it asked for. */
    public void replace(List<RpcAddress> addresses) {
        List<RpcServer> old = servers;
        servers = addresses.stream()
                .map(address -> old.stream()
                        .filter(server -> server.address().equals(address))
                        .findFirst()
                        .orElseGet(() -> connect.apply(address)))
                .toList();
        current = null;
    }

    /** The reply's result, which may be a {@link NullNode}. The parameters are written as Jackson writes them. */
    public JsonNode call(String method, Object... params) throws IOException, InterruptedException {
        return ask(server -> {
            JsonNode[] result = {NullNode.getInstance()};
            server.call(method, List.of(params), json -> result[0] = json.tree());
            return result[0];
        });
    }

    /** Throws with each server's failure; an {@link RpcException} if none has the method. */
    public <T> T ask(Question<T> question) throws IOException, InterruptedException {
        List<RpcServer> all = servers;
        int first = current().map(all::indexOf).filter(index -> index >= 0).orElse(0);
        StringJoiner failures = new StringJoiner("; ").setEmptyValue(RpcAddress.URL + " is not set");
        boolean lackMethod = !all.isEmpty();
        for (int i = 0; i < all.size(); i++) {
            RpcServer server = all.get((first + i) % all.size());
            try {
                T answer = question.ask(server);
                if ((i == 0 || !lackMethod) && all.equals(servers)) {
                    current = server;
                }
                return answer;
            } catch (IOException e) {
                lackMethod &= e instanceof RpcException error && error.isUnknownMethod();
                failures.add(server + ": " + e.getMessage());
            }
        }
        throw lackMethod
                ? new RpcException(RpcException.METHOD_NOT_FOUND, failures.toString())
                : new IOException(failures.toString());
    }
}
