package dev.shredmesh.node.feature.race;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.settings.UserException;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.SleepingMillisIdleStrategy;

/** The race of a running node, for {@code shredmesh race} and the status page. */
public final class RaceService implements Service {
    public static final String COMMAND = "race";
    public static final int MAX_SECONDS = 3600;

    private static final long BATCH_MS = 50;

    @Override
    public void open(Host host) {
        Referee referee = new Referee(
                host.hotPath().sources(), host.hotPath().settings().cache().maxShreds(), host.metrics());
        host.threads().add(referee, new SleepingMillisIdleStrategy(BATCH_MS));
        host.status().section("race", referee::recent);
        host.control().command(COMMAND, (arguments, progress) -> {
            long seconds = arguments.path("seconds").asLong();
            if (seconds < 0 || seconds > MAX_SECONDS) {
                throw new UserException(
                        "--seconds " + seconds + ": expected 1 to " + MAX_SECONDS + " for a running node");
            }
            return seconds == 0 ? referee.awaitRecent() : referee.watch(TimeUnit.SECONDS.toNanos(seconds));
        });
    }
}
