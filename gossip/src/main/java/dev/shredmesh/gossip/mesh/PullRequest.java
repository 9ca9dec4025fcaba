package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.shred.ShredView;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A request for data shreds of one slot: those listed, or with no list all that are held of {@code span} indices from
 * {@code fromIndex}.
 */
record PullRequest(
        int id, long slot, int fromIndex, int span, List<Integer> indices, int maxItems, int maxBytes, int timeoutMs) {
    static final int MAX_SPAN = 4096;
    static final int MAX_ITEMS = 256;
    static final int ITEM_BYTES = Header.LENGTH + ShredView.DATA_LENGTH;
    static final int MAX_BYTES = MAX_ITEMS * ITEM_BYTES;
    static final int MAX_TIMEOUT_MS = 1000;

    static PullRequest read(Message message) {
        int id = message.i32();
        long slot = message.i64();
        int fromIndex = message.u16();
        int span = message.u16();
        int maxItems = message.u16();
        int maxBytes = message.i32();
        int timeoutMs = message.u16();
        List<Integer> indices =
                Stream.generate(message::u16).limit(message.u16()).toList();
        return new PullRequest(id, slot, fromIndex, span, indices, maxItems, maxBytes, timeoutMs);
    }

    Message write(Message message) {
        message.putInt(id).putLong(slot).putU16(fromIndex).putU16(span);
        message.putU16(maxItems).putInt(maxBytes).putU16(timeoutMs).putU16(indices.size());
        indices.forEach(message::putU16);
        return message;
    }

    /** A list ascends, so no index is served twice. */
    boolean isWithinLimits() {
        return (indices.isEmpty() ? span >= 1 && span <= MAX_SPAN : indices.size() <= MAX_ITEMS)
                && IntStream.range(1, indices.size()).allMatch(i -> indices.get(i - 1) < indices.get(i))
                && maxItems >= 1
                && maxItems <= MAX_ITEMS
                && maxBytes >= ITEM_BYTES
                && maxBytes <= MAX_BYTES;
    }

    /** How many indices it names. */
    int size() {
        return indices.isEmpty() ? span : indices.size();
    }

    int indexAt(int position) {
        return indices.isEmpty() ? fromIndex + position : indices.get(position);
    }

    int itemLimit() {
        return Math.min(maxItems, maxBytes / ITEM_BYTES);
    }
}
