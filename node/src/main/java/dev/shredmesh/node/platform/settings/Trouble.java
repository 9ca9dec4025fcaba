package dev.shredmesh.node.platform.settings;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What is wrong with one source just now. It is logged when it changes, not each time it recurs. One writer. */
public final class Trouble {
    private static final Logger LOG = LoggerFactory.getLogger(Trouble.class);

    private final AtomicLong count = new AtomicLong();
    private volatile @Nullable String current;

    public void report(String problem) {
        count.incrementAndGet();
        if (!problem.equals(current)) {
            LOG.warn(problem);
        }
        current = problem;
    }

    public void clear() {
        current = null;
    }

    public Optional<String> current() {
        return Optional.ofNullable(current);
    }

    public long count() {
        return count.get();
    }
}
