package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.BlsKey;
import dev.shredmesh.forkgraph.certificate.Voter;
import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;

/**
 * A {@code getVatActiveSetRankMap} reply.
 *
 * @param voters in rank order
 */
record RankMap(long epoch, List<Voter> voters) {
    /** Four times what the protocol admits today. */
    static final int MAX_RANKS = 8192;

    static final int MAX_PER_FILE = 4;

    private static final long MAX_CHARS = 1L << 25;
    private static final String EXPECTED = "expected a getVatActiveSetRankMap reply, with \"epoch\" and \"validators\"";

    /** One reply or more, one after the other or in an array, each for an epoch of its own. */
    static List<RankMap> read(Path file) throws IOException {
        List<RankMap> maps = new ArrayList<>();
        JsonWalk.Value reply = json -> {
            RankMap map = of(json).orElseThrow(() -> new IllegalArgumentException(EXPECTED));
            if (maps.size() == MAX_PER_FILE || maps.stream().anyMatch(other -> other.epoch == map.epoch)) {
                throw new IllegalArgumentException(
                        "expected at most " + MAX_PER_FILE + " replies, each for another epoch");
            }
            maps.add(map);
        };
        try (Reader text = TextFile.open(file, MAX_CHARS)) {
            JsonWalk.read(text, json -> {
                if (json.isArray()) {
                    json.elements(reply);
                } else {
                    reply.read(json);
                }
            });
        }
        if (maps.isEmpty()) {
            throw new IOException(EXPECTED);
        }
        return maps;
    }

    /** Of the whole reply, its result, or that one's value. Empty if the server did not have the epoch. */
    static Optional<RankMap> of(JsonWalk json) throws IOException {
        Fields fields = new Fields();
        fields.read(json);
        return fields.epoch < 0 && fields.byRank.isEmpty() ? Optional.empty() : Optional.of(fields.toMap());
    }

    private static final class Fields {
        private final TreeMap<Long, Voter> byRank = new TreeMap<>();
        private long epoch = -1;
        private long totalLamports = -1;

        void read(JsonWalk json) throws IOException {
            json.fields(name -> {
                switch (json.isNull() ? "" : name.strip().toLowerCase(Locale.ROOT)) {
                    case "result", "value" -> read(json);
                    case "epoch" -> epoch = count(json);
                    case "totalstake" -> totalLamports = count(json);
                    case "validators" -> json.elements(this::readVoter);
                    default -> json.skip();
                }
            });
        }

        private void readVoter(JsonWalk json) throws IOException {
            JsonWalk.Scalars fields = json.scalars();
            long rank = fields.count("rank");
            Voter voter = new Voter(
                    Values.pubkey(fields.text("nodePubkey")),
                    new BlsKey(Base58.decode(fields.text("blsPubkeyCompressed"))),
                    fields.count("stake"));
            if (rank >= MAX_RANKS) {
                throw new IllegalArgumentException("more than " + MAX_RANKS + " ranks");
            }
            if (byRank.put(rank, voter) != null) {
                throw new IllegalArgumentException("rank " + rank + " is listed twice");
            }
        }

        /** A table that lacks a validator would let less stake pass for a quorum. */
        RankMap toMap() {
            if (epoch < 0 || byRank.isEmpty()) {
                throw new IllegalArgumentException(EXPECTED);
            }
            long sum = byRank.values().stream().mapToLong(Voter::lamports).sum();
            if (byRank.lastKey() != byRank.size() - 1 || (totalLamports >= 0 && totalLamports != sum)) {
                throw new IllegalArgumentException(
                        "expected every rank from 0 on, with stakes that add up to \"totalStake\"");
            }
            return new RankMap(epoch, List.copyOf(byRank.values()));
        }

        /** Tools that cannot hold 64 bits in a number quote it. */
        private static long count(JsonWalk json) throws IOException {
            return Values.whole(json.isText() ? json.text().strip() : Long.toString(json.number()), 0, Long.MAX_VALUE);
        }
    }
}
