package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.settings.Settings;
import org.agrona.concurrent.SleepingMillisIdleStrategy;

/** Resolves lookup tables for gRPC and plugins, when there is an RPC server. It fetches only what they ask about. */
public final class LookupService implements Service {
    private final LeaderService leaders;
    private final StreamService stream;
    private final long cacheBytes;
    private final int requestsPerSecond;

    public LookupService(Settings settings, LeaderService leaders, StreamService stream) {
        this.leaders = leaders;
        this.stream = stream;
        cacheBytes = settings.bytes(
                "SOF_LOOKUP_CACHE_BYTES",
                64 << 20,
                1 << 16,
                512 << 20,
                "Heap for address lookup tables, of up to 8 KiB each.");
        requestsPerSecond = settings.integer(
                "SOF_LOOKUP_REQUESTS_PER_SECOND",
                5,
                0,
                100,
                "The most requests for lookup tables, of 100 each, that go to SOF_RPC_URL. With 0 none is resolved.");
    }

    @Override
    public void open(Host host) {
        if (!leaders.rpc().isConfigured() || requestsPerSecond == 0) {
            return;
        }
        TableCache cache = new TableCache(cacheBytes, host.metrics());
        FetchPlan plan = new FetchPlan(host.metrics());
        TableFetcher fetcher = new TableFetcher(
                leaders.rpc()::call,
                leaders.clusterChanges().newReader(),
                cache,
                plan,
                host.dataDir().resolve(TableFile.NAME),
                System::nanoTime,
                host.metrics());
        fetcher.load(cacheBytes);
        stream.useLookupTables(new Resolver(cache, plan, host.metrics()));
        host.threads().addBlocking(fetcher, new SleepingMillisIdleStrategy(1000 / requestsPerSecond));
        host.status().warnings(fetcher::warnings);
    }
}
