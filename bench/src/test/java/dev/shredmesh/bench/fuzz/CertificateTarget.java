package dev.shredmesh.bench.fuzz;

import static dev.shredmesh.forkgraph.certificate.SyntheticVoters.first;

import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.Marker;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** A footer, through to blst. It reads as its marker does, and holds for no block but the one that was signed. */
final class CertificateTarget implements FuzzTarget {
    private static final BlockRef SIGNED = new BlockRef(7, new BlockId(1, 2, 3, 4));

    private final SyntheticVoters voters = new SyntheticVoters(1, 1, 9, 8, 7, 6, 5, 4, 3, 2, 1);
    private final RankTable table = RankTable.of(voters.voters());

    @Override
    public List<byte[]> seeds() {
        return List.of(voters.fastFooter(SIGNED, first(9)), voters.slowFooter(SIGNED, first(4), first(5)));
    }

    @Override
    public boolean run(byte[] input) {
        UnsafeBuffer bytes = new UnsafeBuffer(input);
        Certificate certificate = Certificate.ofFooter(bytes, 0, input.length, 1);
        if (Marker.read(bytes, 0, input.length) instanceof Marker.Footer footer) {
            Marker.FinalityClaim claim = footer.finality();
            if (claim == null
                    ? certificate != null
                    : certificate == null || !claim.block().equals(certificate.block())) {
                throw new AssertionError("the marker and the certificate disagree");
            }
        }
        boolean holds = certificate != null && certificate.holdsAgainst(table);
        if (holds && !certificate.block().equals(SIGNED)) {
            throw new AssertionError("a forgery holds");
        }
        return holds;
    }
}
