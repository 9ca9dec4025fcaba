package dev.shredmesh.bench.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.feature.grpc.access.TokenFile;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.leader.ScheduleFile;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.SecretUrl;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.net.Cidr;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The files that people edit. The only way to refuse one is a message of one line. */
final class TextTargets implements FuzzTarget {
    private static final String KEY = TestKeys.cheapSigner(1).pubkey().toString();

    private final ScratchFile file = new ScratchFile();
    private final Parser parser;
    private final List<String> samples;

    private interface Parser {
        void read(Path file) throws IOException;
    }

    private TextTargets(Parser parser, String... samples) {
        this.parser = parser;
        this.samples = List.of(samples);
    }

    static FuzzTarget env() {
        return new TextTargets(
                TextTargets::readEveryKindOfValue,
                "# c\nexport SOF_N=1_0\nSOF_S='1.5 MiB'\nSOF_T=\"1h\\\n30m\" # c\nSOF_B=on\nSOF_P=~/x\nSOF_R=1-2\n",
                "SOF_H=a:1,[::1]:2\nSOF_URL=https://u:p@h:1/k?k\nSOF_C=10.0.0.0/8,::/0\nSOF_A=" + KEY
                        + "@1.2.3.4:5\nSOF_X=1");
    }

    static FuzzTarget schedule() {
        return new TextTargets(
                ScheduleFile::load,
                "slot leader\n  1023   " + KEY + "\n1024," + KEY + " # c\n",
                "{\"epoch\":1,\"leaderScheduleEntries\":[{\"slot\":1,\"leader\":\"" + KEY + "\"}]}");
    }

    static FuzzTarget stakes() {
        return new TextTargets(
                file -> new LeaderService(Settings.of(Map.of("SOF_STAKES", file.toString()))).stakes(),
                "{\"result\":{\"current\":[{\"nodePubkey\":\"" + KEY
                        + "\",\"activatedStake\":1,\"x\":[[1]]}],\"delinquent\":[]}}");
    }

    static FuzzTarget tokens() {
        return new TextTargets(TokenFile::read, "# c\nbot:0123456789abcdef\n\ndesk:fedcba9876543210\n");
    }

    static FuzzTarget key() {
        Identity identity = TestKeys.identity(1);
        ByteBuffer pair = ByteBuffer.allocate(64)
                .put(identity.seed())
                .put(identity.pubkey().toBytes());
        return new TextTargets(
                KeyFile::read,
                IntStream.range(0, 64)
                        .map(i -> pair.get(i) & 0xFF)
                        .boxed()
                        .toList()
                        .toString());
    }

    @Override
    public List<byte[]> seeds() {
        return samples.stream()
                .flatMap(text -> Stream.of(text.getBytes(UTF_8), text.getBytes(StandardCharsets.UTF_16)))
                .toList();
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        Path path = file.holding(input);
        try {
            parser.read(path);
            return true;
        } catch (UserException | IOException refused) {
            if (refused.getMessage().lines().count() != 1) {
                throw new AssertionError("not one line", refused);
            }
            return false;
        }
    }

    /** Not a node's own settings, since those name files to open. */
    private static void readEveryKindOfValue(Path file) {
        Settings settings = Settings.of(Map.of(), file);
        settings.integer("SOF_N", 0, 0, 100, "");
        settings.bytes("SOF_S", 0, 0, Long.MAX_VALUE, "");
        settings.duration("SOF_T", "1s", "");
        settings.optional("SOF_B", Values::bool, "");
        settings.path("SOF_P", "");
        settings.portRange("SOF_R", "1", "");
        settings.list("SOF_H", "", HostPort::parse, "");
        settings.list("SOF_URL", "", SecretUrl::parse, "");
        settings.list("SOF_C", "", Cidr::parse, "");
        settings.list("SOF_A", "", PeerAddress::parse, "");
        settings.effectiveLines();
        settings.warnings();
    }
}
