package dev.shredmesh.node.feature.finality;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.bench.fuzz.ScratchFile;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.forkgraph.certificate.Voter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;

/** A rank map, and the same bytes as a vote account. It is in this package because the readers are not public. */
public final class RanksTarget implements FuzzTarget {
    private final ScratchFile file = new ScratchFile();

    @Override
    public List<byte[]> seeds() {
        Voter voter = new SyntheticVoters(1, 1, 5).voters().get(0);
        String map = """
                {"result":{"value":{"epoch":1,"totalStake":5,"validators":[
                {"rank":0,"nodePubkey":"%s","blsPubkeyCompressed":"%s","stake":5}]}}}""".formatted(voter.identity(), voter.key());
        return List.of(
                map.getBytes(UTF_8),
                ByteBuffer.allocate(193).put(0, (byte) 3).put(144, (byte) 1).array());
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        boolean hasKey =
                RankQueries.keyOf(Base64.getEncoder().encodeToString(input)).isPresent();
        Path path = file.holding(input);
        try {
            return !RankSources.readFile(path).isEmpty();
        } catch (IOException refused) {
            if (refused.getMessage().lines().count() != 1) {
                throw new AssertionError("not one line", refused);
            }
            return hasKey;
        }
    }
}
