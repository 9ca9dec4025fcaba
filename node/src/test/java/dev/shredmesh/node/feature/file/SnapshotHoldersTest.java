package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SnapshotHoldersTest {
    private static final String FULL = "snapshot-10-A.tar.zst";

    /** Root would read any file. */
    private static final String[] OBEYING_MODES =
            System.getProperty("user.name").equals("root")
                    ? new String[] {"setpriv", "--bounding-set=-dac_override,-dac_read_search"}
                    : new String[0];

    @Test
    void peersThatAreDownOrCannotReadArePassedOverButAFailureOfThisDiskIsFinal(@TempDir Path top) throws IOException {
        try (FileHost me = new FileHost(top, "me");
                FileHost down = new FileHost(top, "down");
                FileHost broken = new FileHost(top, "broken", OBEYING_MODES);
                FileHost sound = new FileHost(top, "sound")) {
            for (FileHost holder : List.of(down, broken, sound)) {
                FileHost.connect(me, holder);
                holder.succeed(
                        "share",
                        "add",
                        holder.write("s/" + FULL, 300_000).getParent().toString());
            }
            Files.setPosixFilePermissions(broken.home.resolve("s/" + FULL), Set.of());
            down.process.kill();
            Path ours = me.home.resolve("fetched");

            JsonNode result = me.json("snapshot", "fetch", "--peers", "down,broken,sound", "--dest", ours.toString());

            assertThat(ours.resolve(FULL)).hasSameBinaryContentAs(sound.home.resolve("s/" + FULL));
            assertThat(result.path("warnings").toString()).contains("not using down", "passing over broken:s/" + FULL);
            assertThat(me.fail("snapshot", "fetch", "--peers", "sound", "--dest", me.write("file", 1) + "/below"))
                    .contains("file/below")
                    .doesNotContain("passing over");
        }
    }
}
