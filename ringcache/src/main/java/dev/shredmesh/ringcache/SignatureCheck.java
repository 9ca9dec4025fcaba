package dev.shredmesh.ringcache;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;
import org.agrona.concurrent.UnsafeBuffer;

/** The leader's signature over a root. Failures are remembered, since all 64 shreds of a wrongly signed set repeat one. */
final class SignatureCheck {
    private static final int REMEMBERED = 64;
    private static final int ROOT_OFFSET = Signer.SIGNATURE_LENGTH;
    private static final int LEADER_OFFSET = ROOT_OFFSET + MerkleTree.ROOT_LENGTH;
    private static final int CLAIM_LENGTH = LEADER_OFFSET + Pubkey.LENGTH;

    private final Verifier verifier;
    private final byte[] claim = new byte[CLAIM_LENGTH];
    private final UnsafeBuffer claimBuffer = new UnsafeBuffer(claim);
    private final byte[][] failed = new byte[REMEMBERED][CLAIM_LENGTH];
    private final Counter checks;

    SignatureCheck(Verifier verifier, Metrics metrics) {
        this.verifier = verifier;
        this.checks = metrics.counter("sof_shred_signature_checks_total", "Ed25519 checks of a leader's signature.");
    }

    boolean passes(ShredView shred, byte[] root, Pubkey leader) {
        shred.buffer().getBytes(shred.offset(), claim, 0, Signer.SIGNATURE_LENGTH);
        claimBuffer.putBytes(ROOT_OFFSET, root);
        leader.write(claimBuffer, LEADER_OFFSET);
        byte[] remembered = failed[(claim[0] ^ root[0]) & (REMEMBERED - 1)];
        if (Arrays.equals(claim, remembered)) {
            return false;
        }
        checks.increment();
        if (verifier.verify(leader, claim, ROOT_OFFSET, MerkleTree.ROOT_LENGTH, claim, 0)) {
            return true;
        }
        System.arraycopy(claim, 0, remembered, 0, CLAIM_LENGTH);
        return false;
    }
}
