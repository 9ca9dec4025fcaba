package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.forkgraph.certificate.Verdict;
import dev.shredmesh.forkgraph.graph.BlockExchange;
import dev.shredmesh.forkgraph.graph.Certifier;
import dev.shredmesh.forkgraph.graph.SoleLeader;
import dev.shredmesh.forkgraph.graph.Surroundings;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.wire.metric.EnumCounters;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.stream.Stream;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;

/** Checks certificates for the fork graph, where there is a source of ranks. It opens before the stream. */
public final class FinalityService implements Service {
    private static final String RANK_MAP = "SOF_RANK_MAP";
    private static final String FALLBACK = ", so finality rests on the leaders' word";
    private static final long POLL_MS = 250;
    /** Longer than one leader's usual turn. */
    private static final int FORGERIES_TO_WARN = 8;

    private final @Nullable WatchedFile<NavigableMap<Long, RankTable>> file;
    private final LeaderService leaders;
    private final StreamService stream;
    private final BlockExchange repair;

    /** The {@code finality} section. The table is that of the last certificate. */
    private record Status(
            String certificates,
            @Nullable String rankSource,
            @Nullable Integer ranks,
            long held,
            long forged,
            long undecided) {}

    /** Reads the file too, so that a bad one stops the node before it binds anything. */
    public FinalityService(Settings settings, LeaderService leaders, StreamService stream, BlockExchange repair) {
        this.file = settings.path(
                        RANK_MAP,
                        "File with a `getVatActiveSetRankMap` reply, for checking certificates. Read again when it changes.")
                .map(path -> new WatchedFile<>(RANK_MAP, path, RankSources::readFile))
                .orElse(null);
        this.leaders = leaders;
        this.stream = stream;
        this.repair = repair;
    }

    @Override
    public void open(Host host) {
        EnumCounters<Verdict> verdicts = host.metrics()
                .counters(
                        "sof_fork_certificates_total",
                        "Footers' certificates, by what came of their check.",
                        "verdict",
                        Verdict.class);
        Certifier certifier = Certifier.NONE;
        if (file != null || leaders.rpc().isConfigured()) {
            certifier = openChecker(host, verdicts);
        } else {
            Status off = new Status("off: neither " + RANK_MAP + " nor SOF_RPC_URL is set", null, null, 0, 0, 0);
            host.status().section("finality", () -> off);
        }
        stream.surround(new Surroundings(certifier, repair, new SoleLeader(leaders.schedule())));
    }

    private Certifier openChecker(Host host, EnumCounters<Verdict> verdicts) {
        RankSources sources = new RankSources(file, leaders);
        CertificateChecker checker = new CertificateChecker(sources, leaders.schedule(), verdicts, stream::wake);
        host.threads().addBlocking(sources, new SleepingMillisIdleStrategy(POLL_MS));
        host.threads().add(checker, Waiting.by(checker::await));
        host.status().section("finality", () -> status(sources, checker.latest(), verdicts));
        host.status().warnings(() -> warnings(sources, checker.latest()));
        return checker;
    }

    private static Status status(
            RankSources sources, CertificateChecker.@Nullable Latest latest, EnumCounters<Verdict> verdicts) {
        List<RankTable> tables = latest == null ? List.of() : latest.ranks().tables();
        return new Status(
                sources.whyNoBls().map(why -> "off: " + why).orElse(latest == null ? "none seen" : stateOf(latest)),
                latest == null || tables.isEmpty() ? null : latest.ranks().source().label,
                tables.isEmpty() ? null : tables.get(0).voters().size(),
                verdicts.of(Verdict.HELD_FAST).get()
                        + verdicts.of(Verdict.HELD_SLOW).get(),
                verdicts.of(Verdict.FORGED).get(),
                verdicts.of(Verdict.INCONCLUSIVE).get()
                        + verdicts.of(Verdict.UNCHECKED).get());
    }

    private static String stateOf(CertificateChecker.Latest latest) {
        return switch (latest.verdict()) {
            case HELD_FAST, HELD_SLOW, FORGED -> "checked";
            case INCONCLUSIVE -> "unproven table";
            case UNCHECKED -> "no table";
        };
    }

    /** Under Tower no certificate comes, and nothing is amiss without a table. */
    private static List<String> warnings(RankSources sources, CertificateChecker.@Nullable Latest latest) {
        return Stream.concat(
                        sources.fileProblem().stream(),
                        Stream.ofNullable(latest).flatMap(last -> problemOf(last, sources).stream()))
                .map(problem -> problem + ".")
                .toList();
    }

    private static Optional<String> problemOf(CertificateChecker.Latest latest, RankSources sources) {
        String advice = ". Set " + RANK_MAP + ", or use an RPC server of Agave 4.5 or later";
        return switch (latest.verdict()) {
            case HELD_FAST, HELD_SLOW -> Optional.empty();
            case FORGED ->
                Optional.of("Certificates keep failing against the table from "
                                + latest.ranks().source().label
                                + ", and finalize nothing: check that it is this cluster's, and this epoch's")
                        .filter(unused -> latest.inRow() >= FORGERIES_TO_WARN);
            case INCONCLUSIVE ->
                Optional.of("No certificate has held against the ranks of the vote accounts" + FALLBACK + advice);
            case UNCHECKED ->
                Optional.of(sources.whyNoBls()
                        .map(why -> "Certificates cannot be checked on this machine" + FALLBACK + ": " + why)
                        .orElseGet(() ->
                                "Certificates have no rank table" + FALLBACK + ": " + sources.whyNoTable() + advice));
        };
    }
}
