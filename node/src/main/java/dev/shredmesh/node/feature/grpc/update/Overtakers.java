package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.wire.metric.Counter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Copies of a slot's transactions that went out beyond a hole, in which an UpdateParent may lie. */
final class Overtakers {
    private final List<Update> copies = new ArrayList<>();
    private final Budget budget;
    private boolean isWhole = true;

    /** One for all slots: on a lossy feed each has holes, and stays open for a minute. */
    static final class Budget {
        static final int BYTES = 8 << 20;

        private final Counter refusals;
        private int used;

        Budget(Counter refusals) {
            this.refusals = refusals;
        }
    }

    Overtakers(Budget budget) {
        this.budget = budget;
    }

    void add(Update update) {
        if (budget.used + update.length() > Budget.BYTES) {
            budget.refusals.increment();
            isWhole = false;
        } else {
            budget.used += update.length();
            copies.add(update.copy());
        }
    }

    List<Update> copies() {
        return copies;
    }

    /** False once a copy has been refused. */
    boolean isWhole() {
        return isWhole;
    }

    void removeIf(Predicate<Update> isSafe) {
        copies.removeIf(copy -> {
            boolean goes = isSafe.test(copy);
            budget.used -= goes ? copy.length() : 0;
            return goes;
        });
    }
}
