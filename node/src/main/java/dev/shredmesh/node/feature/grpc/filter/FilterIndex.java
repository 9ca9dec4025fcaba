package dev.shredmesh.node.feature.grpc.filter;

import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the filters that a transaction passes, at a cost that follows its keys and not theirs. One thread changes it
 * while another matches, and neither waits: the table never grows, and a bucket is replaced whole. A bucket holds
 * filters and no keys, so a filter found there is first asked whether the key is its own.
 */
public final class FilterIndex<T> {
    private static final int BUCKETS = 1 << 20;

    private final AtomicReferenceArray<@Nullable Link<T>> buckets = new AtomicReferenceArray<>(BUCKETS);
    private final IdentityHashMap<T, Entry<T>> entries = new IdentityHashMap<>();
    private volatile @Nullable Link<T> unindexed;
    private volatile boolean isEmpty = true;
    private long round;

    private static final class Entry<T> {
        final T owner;
        final TransactionFilter filter;
        final KeySet anchors;
        /** The end of every chain that this entry is the first to join, so that most keys need no link of their own. */
        final Link<T> alone = new Link<>(this, null);

        long triedInRound;

        Entry(T owner, TransactionFilter filter) {
            this.owner = owner;
            this.filter = filter;
            anchors = filter.anchors();
        }
    }

    private record Link<T>(Entry<T> entry, @Nullable Link<T> next) {}

    /** An owner stands for one filter. */
    public void add(T owner, TransactionFilter filter) {
        Entry<T> entry = new Entry<>(owner, filter);
        entries.put(owner, entry);
        Keys anchors = entry.anchors.keys();
        for (int i = 0; i < anchors.count(); i++) {
            int bucket = bucketOf(anchors, i);
            buckets.setRelease(bucket, with(entry, buckets.get(bucket)));
        }
        if (!filter.isIndexed()) {
            unindexed = with(entry, unindexed);
        }
        isEmpty = false;
    }

    public void remove(T owner) {
        Entry<T> entry = Objects.requireNonNull(entries.remove(owner));
        Keys anchors = entry.anchors.keys();
        for (int i = 0; i < anchors.count(); i++) {
            int bucket = bucketOf(anchors, i);
            buckets.setRelease(bucket, without(entry, buckets.get(bucket)));
        }
        if (!entry.filter.isIndexed()) {
            unindexed = without(entry, unindexed);
        }
        isEmpty = entries.isEmpty();
    }

    /** Gives the owner of each filter that passes, once. */
    public void match(ResolvedTransaction transaction, Consumer<T> passed) {
        if (isEmpty) {
            return;
        }
        round++;
        probe(transaction.keys(), transaction, passed);
        probe(transaction.signature(), transaction, passed);
        for (Link<T> link = unindexed; link != null; link = link.next) {
            attempt(link.entry, transaction, passed);
        }
    }

    private void probe(Keys keys, ResolvedTransaction transaction, Consumer<T> passed) {
        for (int i = 0; i < keys.count(); i++) {
            for (Link<T> link = buckets.getAcquire(bucketOf(keys, i)); link != null; link = link.next) {
                if (link.entry.triedInRound != round && link.entry.anchors.contains(keys, i)) {
                    attempt(link.entry, transaction, passed);
                }
            }
        }
    }

    private void attempt(Entry<T> entry, ResolvedTransaction transaction, Consumer<T> passed) {
        entry.triedInRound = round;
        if (entry.filter.passes(transaction)) {
            passed.accept(entry.owner);
        }
    }

    /** By the high bits, since a {@link KeySet} goes by the low ones. */
    private static int bucketOf(Keys keys, int i) {
        return keys.hash(i) >>> Integer.numberOfLeadingZeros(BUCKETS - 1);
    }

    private static <T> Link<T> with(Entry<T> entry, @Nullable Link<T> chain) {
        return chain == null ? entry.alone : new Link<>(entry, chain);
    }

    private static <T> @Nullable Link<T> without(Entry<T> entry, @Nullable Link<T> chain) {
        Link<T> found = chain;
        while (found != null && found.entry != entry) {
            found = found.next;
        }
        Link<T> rest = Objects.requireNonNull(found).next;
        for (Link<T> link = chain; link != null && link.entry != entry; link = link.next) {
            rest = with(link.entry, rest);
        }
        return rest;
    }
}
