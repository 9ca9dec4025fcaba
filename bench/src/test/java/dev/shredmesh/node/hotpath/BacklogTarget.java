package dev.shredmesh.node.hotpath;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** A shred that a node passes to its successor's outlets. One that is taken is written and read again the same. */
public final class BacklogTarget implements FuzzTarget {
    @Override
    public List<byte[]> seeds() {
        AdmittedShred admitted = new AdmittedShred();
        admitted.arrival().set(Origin.MESH, 1);
        byte[] shred = SyntheticChain.of(1, 1).next().shreds().get(0);
        admitted.shred().wrap(ShredView.of(shred).buffer(), 0);
        return List.of(bytesOf(admitted));
    }

    @Override
    public boolean run(byte[] input) {
        AdmittedShred taken;
        try {
            taken = new BacklogRecord().read(ByteBuffer.wrap(input));
        } catch (IllegalArgumentException | BufferUnderflowException refused) {
            return false;
        }
        byte[] written = bytesOf(taken);
        if (!Arrays.equals(written, bytesOf(new BacklogRecord().read(ByteBuffer.wrap(written))))) {
            throw new AssertionError("it reads back as another: " + taken.shred());
        }
        return true;
    }

    private static byte[] bytesOf(AdmittedShred admitted) {
        ByteBuffer out = ByteBuffer.allocate(2 * ShredView.MAX_LENGTH);
        new BacklogRecord().write(admitted, false, out);
        return Arrays.copyOf(out.array(), out.position());
    }
}
