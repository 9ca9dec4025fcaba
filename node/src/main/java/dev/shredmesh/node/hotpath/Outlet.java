package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.ToIntFunction;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.IdleStrategy;

/** Copies admitted shreds to one other thread. If that thread falls behind, it loses shreds and the relay loses nothing. */
public final class Outlet {
    public static final ToIntFunction<AdmittedShred> WHOLE =
            admitted -> admitted.shred().length();

    private static final int REBUILT = 1;
    private static final int VERIFIED = 2;
    private static final int RECAP = 4;

    private final ShredQueue queue;
    private final ShredQueue.Reader reader;
    private final ToIntFunction<AdmittedShred> bytesToCopy;
    private final Doorbell doorbell = new Doorbell();
    private final AdmittedShred admitted = new AdmittedShred();
    private ShredListener listener = unused -> {};
    private boolean takesRecap;
    private boolean hasHadRecap;
    private boolean isRecap;

    Outlet(ShredQueue queue, ToIntFunction<AdmittedShred> bytesToCopy) {
        this.queue = queue;
        this.reader = queue.newReader(this::onRecord);
        this.bytesToCopy = bytesToCopy;
    }

    /** Before the node starts: in a take-over, it first gets the last data shreds that the old node's outlets had. */
    public Outlet withRecap() {
        takesRecap = true;
        return this;
    }

    /** For the thread that takes over. */
    public boolean hasHadRecap() {
        return hasHadRecap;
    }

    /** For the listener: whether its shred is one of those. */
    public boolean isRecap() {
        return isRecap;
    }

    /** Hands over up to {@code limit} shreds in their order of admission, and returns how many. */
    public int poll(ShredListener to, int limit) {
        listener = to;
        return reader.poll(limit);
    }

    /**
     * Sleeps until the relay has forwarded a shred that this outlet took. Each wake-up costs the relay a system call, so a
     * consumer that is in no hurry sleeps by the clock instead.
     */
    public IdleStrategy asIdleStrategy(Duration longestWait) {
        long timeoutNs = longestWait.toNanos();
        BooleanSupplier hasWork = queue::hasRecords;
        return Waiting.by(() -> doorbell.await(hasWork, timeoutNs));
    }

    /** How many shreds have been lost to a full queue. */
    public long dropped() {
        return queue.drops();
    }

    public boolean hasShreds() {
        return queue.hasRecords();
    }

    /** The relay's end. */
    Writer newWriter() {
        return new Writer();
    }

    final class Writer implements AdmissionListener {
        private boolean hasWritten;

        @Override
        public void onShred(AdmittedShred from) {
            write(from, 0);
        }

        void onRecap(AdmittedShred from) {
            if (takesRecap) {
                hasHadRecap = true;
                write(from, RECAP);
            }
        }

        @Override
        public void flush() {
            if (hasWritten) {
                hasWritten = false;
                doorbell.ring();
            }
        }

        private void write(AdmittedShred from, int recap) {
            int length = bytesToCopy.applyAsInt(from);
            int flags = recap | (from.isRebuilt() ? REBUILT : 0) | (from.isVerified() ? VERIFIED : 0);
            int at =
                    length == 0 ? ShredQueue.FULL : queue.claim(flags, from.arrival(), MerkleTree.ROOT_LENGTH + length);
            if (at != ShredQueue.FULL) {
                ShredView shred = from.shred();
                queue.buffer().putBytes(at, from.root());
                queue.buffer().putBytes(at + MerkleTree.ROOT_LENGTH, shred.buffer(), shred.offset(), length);
                queue.commit(at);
                hasWritten = true;
            }
        }
    }

    private void onRecord(int flags, DirectBuffer buffer, int offset, int length, Arrival arrival) {
        buffer.getBytes(offset, admitted.root());
        admitted.shred().wrap(buffer, offset + MerkleTree.ROOT_LENGTH);
        admitted.mark((flags & REBUILT) != 0, (flags & VERIFIED) != 0).arrival().set(arrival);
        isRecap = (flags & RECAP) != 0;
        listener.onShred(admitted);
    }
}
