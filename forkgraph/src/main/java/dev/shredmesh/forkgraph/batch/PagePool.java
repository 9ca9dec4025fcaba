package dev.shredmesh.forkgraph.batch;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Lends pages to FEC sets. It grows as batches wait for shreds, and at its limit takes the page that has waited longest.
 * A page whose batch is out stays readable for a while, since a second version of the block may share the set.
 */
final class PagePool {
    private static final int SPENT_PAGES_KEPT = 64;

    private final int maxPages;
    private final int shredsPerPage;
    private final Consumer<FecSet> onLoss;
    private final List<Page> pages = new ArrayList<>();
    private final ArrayDeque<Page> spent = new ArrayDeque<>();
    private long loans;

    /** {@code onLoss} is told of each set that is about to lose its page. */
    PagePool(int maxPages, int shredsPerPage, Consumer<FecSet> onLoss) {
        this.onLoss = onLoss;
        this.maxPages = maxPages;
        this.shredsPerPage = shredsPerPage;
    }

    void lendTo(FecSet set) {
        Page page = take();
        if (page.owner != null) {
            onLoss.accept(page.owner);
            page.owner.page = null;
        }
        page.owner = set;
        page.takenAt = loans++;
        page.isSpent = false;
        set.page = page;
    }

    void spend(Page page) {
        if (!page.isSpent) {
            page.isSpent = true;
            spent.add(page);
        }
    }

    /** Before the set is reused. */
    void takeBack(FecSet set) {
        if (set.page != null) {
            onLoss.accept(set);
            set.page.owner = null;
            spend(set.page);
        }
    }

    private Page take() {
        if (spent.size() > SPENT_PAGES_KEPT) {
            return spent.remove();
        }
        if (pages.size() < maxPages) {
            Page page = new Page(shredsPerPage);
            pages.add(page);
            return page;
        }
        Page oldest = pages.get(0);
        for (int i = 1; i < maxPages; i++) {
            oldest = pages.get(i).takenAt < oldest.takenAt ? pages.get(i) : oldest;
        }
        spent.remove(oldest);
        return oldest;
    }
}
