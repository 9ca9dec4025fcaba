package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** Sums a {@code getVoteAccounts} reply by node identity. Delinquent accounts hold stake too. */
final class VoteAccounts {
    static final int MAX_NODES = 65_535;

    private static final long MAX_CHARS = 1L << 28;

    private final Map<Pubkey, Long> lamports = new HashMap<>();
    private boolean hasList;

    static Map<Pubkey, Long> read(Path file) throws IOException {
        VoteAccounts accounts = new VoteAccounts();
        try (Reader text = TextFile.open(file, MAX_CHARS)) {
            JsonWalk.read(text, accounts::reply);
        }
        return accounts.stakes();
    }

    /** The whole reply, or its result alone. */
    void reply(JsonWalk json) throws IOException {
        json.fields(name -> {
            switch (name.strip().toLowerCase(Locale.ROOT)) {
                case "result" -> reply(json);
                case "current", "delinquent" -> {
                    hasList = true;
                    json.elements(this::account);
                }
                default -> json.skip();
            }
        });
    }

    Map<Pubkey, Long> stakes() throws IOException {
        if (!hasList) {
            throw new IOException("expected a getVoteAccounts reply, with the lists \"current\" and \"delinquent\"");
        }
        return Map.copyOf(lamports);
    }

    private void account(JsonWalk json) throws IOException {
        JsonWalk.Scalars account = json.scalars();
        long stake = account.count("activatedStake");
        if (stake > 0) {
            lamports.merge(
                    Values.pubkey(account.text("nodePubkey")), stake, (a, b) -> a + b < 0 ? Long.MAX_VALUE : a + b);
        }
        if (lamports.size() > MAX_NODES) {
            throw new IllegalArgumentException("more than " + MAX_NODES + " staked nodes");
        }
    }
}
