package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.Voter;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.Markers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Empty Alpenglow blocks with any footer, and the rank maps that go with them. */
final class Blocks {
    private Blocks() {}

    record Made(BlockRef ref, List<byte[]> shreds) {}

    static Made make(Signer leader, int shredVersion, long slot, BlockRef parent, byte[] footer) {
        Shredder shredder = new Shredder(leader, shredVersion, slot, parent.slot(), new byte[32]);
        List<SignedSet> sets = new ArrayList<>(shredder.shred(Markers.header(parent), 0, false));
        sets.addAll(shredder.shred(footer, 0, false));
        sets.addAll(shredder.shred(Markers.finalTick(), 0, true));
        BlockId id = BlockId.ofSets(sets.stream().map(SignedSet::root).toList(), parent.slot(), parent.id());
        return new Made(
                new BlockRef(slot, id),
                sets.stream().flatMap(set -> set.data().stream()).toList());
    }

    /** The result of {@code getVatActiveSetRankMap}. */
    static String rankMap(long epoch, List<Voter> voters) {
        List<Map<String, Object>> validators = IntStream.range(0, voters.size())
                .mapToObj(rank -> Map.<String, Object>of(
                        "rank", rank,
                        "nodePubkey", voters.get(rank).identity().toString(),
                        "blsPubkeyCompressed", voters.get(rank).key().toString(),
                        "stake", voters.get(rank).lamports()))
                .toList();
        long total = voters.stream().mapToLong(Voter::lamports).sum();
        return Json.MAPPER
                .valueToTree(Map.of(
                        "context", Map.of("slot", 1),
                        "value", Map.of("epoch", epoch, "totalStake", total, "validators", validators)))
                .toString();
    }
}
