package dev.shredmesh.bench.relay;

import dev.shredmesh.bench.rig.Rig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** A row of the table. */
enum Case {
    SINGLY(Setup.PLAIN, 6600, 1, 1),
    BURSTS(Setup.PLAIN, 66_000, 32, 1),
    CEILING(Setup.PLAIN, 163_840, 32, 1),
    FAN_SINGLY(Setup.FAN, 4000, 1, 3),
    FAN_BURSTS(Setup.FAN, 4000, 32, 3),
    EVERYTHING(Setup.EVERYTHING, 66_000, 32, 1),
    FLOOD(Setup.FLOODED, 6600, 1, 1);

    final Setup setup;
    final int rate;
    final int burst;
    final int copies;

    /** How the forwarders are started. The cases of one setup share them. */
    enum Setup {
        PLAIN(1, ""),
        FAN(16, ", 16 destinations, gRPC and journal on"),
        EVERYTHING(1, ", gossip, gRPC and journal on"),
        FLOODED(1, ", among " + Forgers.PER_SECOND + " forgeries a second from " + Forgers.PORTS + " ports");

        final int destinations;
        final String description;

        Setup(int destinations, String description) {
            this.destinations = destinations;
            this.description = description;
        }

        Map<String, String> settings(Path dataDir) throws IOException {
            Map<String, String> settings = new HashMap<>();
            if (this == FAN || this == EVERYTHING) {
                settings.put("SOF_GRPC_BIND", "127.0.0.1:0");
                settings.put("SOF_JOURNAL_DIR", dataDir.resolve("journal").toString());
            }
            if (this == EVERYTHING) {
                settings.put("SOF_GOSSIP_PORT", Integer.toString(Rig.freePort()));
                settings.put("SOF_PUBLIC_IP", "127.0.0.1");
                settings.put("SOF_SHRED_VERSION", "1");
            }
            return settings;
        }
    }

    Case(Setup setup, int rate, int burst, int copies) {
        this.setup = setup;
        this.rate = rate;
        this.burst = burst;
        this.copies = copies;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
