package dev.shredmesh.node.feature.finality;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.forkgraph.certificate.BlsKey;
import dev.shredmesh.forkgraph.certificate.Voter;
import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The two ways to learn the voters from RPC. Both block. */
record RankQueries(RpcClient rpc) {
    private static final int ACCOUNTS_PER_CALL = 100;
    private static final int MAX_ACCOUNTS = 65_535;
    private static final int VOTE_STATE_V4 = 3;
    private static final int HAS_KEY_OFFSET = 144;
    private static final int KEY_END = HAS_KEY_OFFSET + 1 + BlsKey.LENGTH;
    private static final Map<String, Object> NEWEST = Map.of("commitment", "processed");
    private static final Map<String, Object> UP_TO_THE_KEY = Map.of(
            "commitment", "processed", "encoding", "base64", "dataSlice", Map.of("offset", 0, "length", KEY_END));

    private record Account(Pubkey address, Pubkey identity, long lamports) {}

    /** The exact table of a slot's epoch; empty while the server does not have it. Agave has the method from 4.5. */
    Optional<RankMap> rankMap(long slot) throws IOException, InterruptedException {
        return rpc.ask(server -> {
            List<RankMap> maps = new ArrayList<>();
            server.call("getVatActiveSetRankMap", List.of(slot), json -> RankMap.of(json)
                    .ifPresent(maps::add));
            return maps.stream().findFirst();
        });
    }

    /** The staked vote accounts that have a BLS key, as they are now. */
    List<Voter> voteAccounts() throws IOException, InterruptedException {
        List<Account> accounts = stakedAccounts();
        List<Voter> voters = new ArrayList<>();
        for (int first = 0; first < accounts.size(); first += ACCOUNTS_PER_CALL) {
            List<Account> some = accounts.subList(first, Math.min(accounts.size(), first + ACCOUNTS_PER_CALL));
            List<String> addresses =
                    some.stream().map(account -> account.address.toString()).toList();
            JsonNode states =
                    rpc.call("getMultipleAccounts", addresses, UP_TO_THE_KEY).path("value");
            if (states.size() != some.size()) {
                throw new IOException("a malformed reply to getMultipleAccounts");
            }
            for (int i = 0; i < some.size(); i++) {
                Account account = some.get(i);
                keyOf(states.path(i).path("data").path(0).asText())
                        .ifPresent(key -> voters.add(new Voter(account.identity, key, account.lamports)));
            }
        }
        return voters;
    }

    /** Of a vote account's data in base64. Only the fourth version of the state can hold one. */
    static Optional<BlsKey> keyOf(String data) throws IOException {
        byte[] state;
        try {
            state = Base64.getDecoder().decode(data);
        } catch (IllegalArgumentException e) {
            throw new IOException("a vote account's data is not base64", e);
        }
        boolean hasKey = state.length >= KEY_END
                && ByteBuffer.wrap(state).order(LITTLE_ENDIAN).getInt() == VOTE_STATE_V4
                && state[HAS_KEY_OFFSET] == 1;
        return hasKey
                ? Optional.of(new BlsKey(Arrays.copyOfRange(state, HAS_KEY_OFFSET + 1, KEY_END)))
                : Optional.empty();
    }

    /** The largest of them. Delinquent accounts keep their ranks. */
    private List<Account> stakedAccounts() throws IOException, InterruptedException {
        return rpc.ask(server -> {
            List<Account> accounts = new ArrayList<>();
            server.call(
                    "getVoteAccounts",
                    List.of(NEWEST),
                    json -> json.fields(name -> {
                        if (name.equals("current") || name.equals("delinquent")) {
                            json.elements(element -> addIfStaked(element.scalars(), accounts));
                        } else {
                            json.skip();
                        }
                    }));
            return accounts.stream()
                    .sorted(Comparator.comparingLong(Account::lamports).reversed())
                    .limit(RankMap.MAX_RANKS)
                    .toList();
        });
    }

    private static void addIfStaked(JsonWalk.Scalars fields, List<Account> accounts) {
        long lamports = fields.count("activatedStake");
        if (lamports > 0) {
            accounts.add(new Account(
                    Values.pubkey(fields.text("votePubkey")), Values.pubkey(fields.text("nodePubkey")), lamports));
        }
        if (accounts.size() > MAX_ACCOUNTS) {
            throw new IllegalArgumentException("more than " + MAX_ACCOUNTS + " staked vote accounts");
        }
    }
}
