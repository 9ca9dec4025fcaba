package dev.shredmesh.node.platform.settings;

import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Changes the settings of a running node, all or nothing: every part prepares, and only then does any apply. A setting
 * that no part has registered needs a restart, and keeps its running value in all that the parts read.
 */
public final class Reloads {
    private final List<Registration> parts = new ArrayList<>();
    private final Set<String> live = new HashSet<>();
    private final Consumer<Settings> check;
    private Settings running;

    /** Both phases run on the thread that asked for the reload, never on an agent's, and one reload at a time. */
    @FunctionalInterface
    public interface Part {
        /** Reads, checks and opens what it needs, and changes nothing. A {@link UserException} refuses the whole reload. */
        Change prepare(Settings next) throws IOException;
    }

    @FunctionalInterface
    public interface Change {
        /** Must not fail. It hands the new values to their threads, as by a volatile write. */
        void apply();

        /** Another part refused: closes what was opened for this change. */
        default void discard() {}
    }

    /** A setting that differs from the running node's. Secrets are masked, and an unset value is empty. */
    public record Difference(String name, String from, String to) {}

    public record Outcome(List<Difference> applied, List<Difference> needRestart, List<String> warnings) {}

    private record Registration(Set<String> names, boolean isAlways, Part part) {}

    /** The check reads every setting, as a start would, and throws what a start would. */
    public Reloads(Settings running, Consumer<Settings> check) {
        this.running = running;
        this.check = check;
    }

    /** The part is asked when one of these settings changes. Several parts may share a setting. */
    public void on(Set<String> names, Part part) {
        register(new Registration(names, false, part));
    }

    /** For settings that name files, which may change under one name: the part is asked at every reload. */
    public void onEvery(Set<String> names, Part part) {
        register(new Registration(names, true, part));
    }

    /** The values in effect, for another node to read. */
    public synchronized Settings running() {
        return running.with(Set.of(), running);
    }

    /** Throws a {@link UserException}, and has then changed nothing. */
    public synchronized Outcome reload(Settings wanted) {
        check.accept(wanted);
        List<Difference> applied = new ArrayList<>();
        List<Difference> needRestart = new ArrayList<>();
        for (Difference difference : wanted.differencesFrom(running)) {
            (live.contains(difference.name()) ? applied : needRestart).add(difference);
        }
        Settings next = running.with(live, wanted);
        try {
            check.accept(next);
        } catch (UserException e) {
            throw new UserException(
                    "these changes work only together with one that needs a restart: " + e.getMessage(), e);
        }
        prepare(next, applied.stream().map(Difference::name).toList()).forEach(Change::apply);
        running = next;
        return new Outcome(applied, needRestart, wanted.warnings());
    }

    private synchronized void register(Registration registration) {
        for (String name : registration.names) {
            if (!running.isDeclared(name)) {
                throw new IllegalArgumentException(name + " is not a setting that has been read");
            }
        }
        live.addAll(registration.names);
        parts.add(registration);
    }

    private List<Change> prepare(Settings next, List<String> changed) {
        List<Change> changes = new ArrayList<>();
        try {
            for (Registration registration : parts) {
                if (registration.isAlways || !Collections.disjoint(registration.names, changed)) {
                    changes.add(registration.part.prepare(next));
                }
            }
            return changes;
        } catch (IOException e) {
            changes.forEach(Change::discard);
            throw UserException.of(String.join(", ", changed), e);
        } catch (RuntimeException e) {
            changes.forEach(Change::discard);
            throw e;
        }
    }
}
