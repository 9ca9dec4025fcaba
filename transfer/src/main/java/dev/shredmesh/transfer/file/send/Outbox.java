package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/**
 * Deals frames to the streams that have room, as far as the receiver's credit goes. A mark goes on every stream,
 * and so waits until all are open. The loop owns it.
 */
final class Outbox {
    private final Queue<ReadyMessage> frames = new ArrayDeque<>();
    private final List<? extends Conversation> streams;
    private final int maxOpenStripes;
    private Credit credit = new Credit(0, 0, 0, 0, Credit.UNSTATED);
    private long spent;
    private int sealedStripes;
    private int turn;

    Outbox(List<? extends Conversation> streams, Offer offer) {
        StripeLayout layout = offer.layout();
        this.streams = streams;
        this.maxOpenStripes =
                layout == null ? 0 : layout.maxOpenStripes(offer.table().chunkSizes());
    }

    void add(ReadyMessage frame) {
        frames.add(frame);
    }

    void update(Credit latest) {
        credit = latest;
    }

    /** Shows each frame to the observer just before it goes. */
    void flush(Consumer<ReadyMessage> observer) {
        while (!frames.isEmpty() && mayGo(frames.element())) {
            ReadyMessage frame = frames.remove();
            observer.accept(frame);
            List<? extends Conversation> takers = frame.isMark() ? streams : List.of(streams.get(turn));
            for (Conversation stream : takers) {
                spent += Credit.costOf(frame.bytes().readableBytes());
                stream.send(frame.bytes().retainedDuplicate());
            }
            frame.bytes().release();
            sealedStripes += frame.type() == MessageKind.SEAL ? 1 : 0;
        }
    }

    void clear() {
        frames.forEach(frame -> frame.bytes().release());
        frames.clear();
    }

    private boolean mayGo(ReadyMessage frame) {
        boolean opensTooMany =
                frame.type() == MessageKind.SEAL && sealedStripes - credit.settledStripes() >= maxOpenStripes;
        return spent - credit.workedOff() < Credit.WINDOW_BYTES
                && !opensTooMany
                && (frame.isMark() ? streams.stream().allMatch(Conversation::hasStream) : turnToWritable());
    }

    private boolean turnToWritable() {
        for (int tried = 0; tried < streams.size(); tried++) {
            turn = (turn + 1) % streams.size();
            if (streams.get(turn).hasStream() && streams.get(turn).stream().isWritable()) {
                return true;
            }
        }
        return false;
    }
}
