package dev.shredmesh.node.platform.rpc;

import dev.shredmesh.node.platform.settings.SecretUrl;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;

/** Fetches a JSON document, with the proxies and bounds of an RPC call. Its errors are safe to show. */
public final class HttpGet {
    private HttpGet() {}

    /** It follows redirects within one scheme. */
    public static byte[] body(SecretUrl url, Duration timeout) throws IOException, InterruptedException {
        HttpPost.Response response =
                new HttpPost(new RpcAddress(url, Map.of()), new Proxies(System.getenv()), timeout).send(null);
        if (response.status() != 200) {
            throw new IOException("HTTP " + response.status());
        }
        return response.body();
    }
}
