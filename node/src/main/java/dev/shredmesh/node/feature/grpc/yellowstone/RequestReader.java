package dev.shredmesh.node.feature.grpc.yellowstone;

import com.google.protobuf.CodedInputStream;
import dev.shredmesh.node.feature.grpc.filter.CuckooFilter;
import dev.shredmesh.node.feature.grpc.filter.KeySet;
import dev.shredmesh.node.feature.grpc.filter.TransactionFilter;
import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.feature.grpc.update.ProtoWriter;
import dev.shredmesh.node.feature.grpc.update.Topic;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeDeshredRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequestFilterSlots;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequestFilterTransactions;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Reads one request, and refuses what shreds cannot answer or what is over a limit, naming the field. */
final class RequestReader {
    static final int MAX_FILTERS = 1024;
    static final int MAX_KEYS = 50_000;
    static final int MAX_NAME_BYTES = 128;
    /** Each of these is tried on every transaction. */
    static final int MAX_UNINDEXED_FILTERS = 16;

    /** Beside the filters: commitment, ping, from_slot, and some slices of account data. */
    private static final int SPARE_FIELDS = 64;

    private static final int MAX_SIGNATURE_CHARS = 88;

    private final Map<Topic, ProtoWriter> names = new EnumMap<>(Topic.class);
    private final List<Subscription.Named> transactions = new ArrayList<>();
    private int filters;
    private int unindexedFilters;
    private int keys;
    private int cuckooBytes;

    private RequestReader() {}

    /** Throws {@link IllegalArgumentException}, with a reason for the client. */
    static Subscription read(Dialect dialect, byte[] request, boolean servesTransactions) {
        try {
            checkFieldCount(request);
            return dialect == Dialect.SUBSCRIBE
                    ? new RequestReader().read(SubscribeRequest.parseFrom(request), servesTransactions)
                    : new RequestReader().read(SubscribeDeshredRequest.parseFrom(request));
        } catch (IOException e) {
            throw new IllegalArgumentException("the request is not valid protobuf", e);
        }
    }

    /** Before parsing, which would make a hundred bytes of heap of each two in a flood of filters. */
    private static void checkFieldCount(byte[] request) throws IOException {
        CodedInputStream in = CodedInputStream.newInstance(request);
        for (int fields = 1; !in.isAtEnd() && in.skipField(in.readTag()); fields++) {
            require(fields <= MAX_FILTERS + SPARE_FIELDS, "the request has more than " + MAX_FILTERS + " filters");
        }
    }

    private Subscription read(SubscribeRequest request, boolean servesTransactions) {
        requireAbsent("accounts", request.getAccountsCount() > 0);
        requireAbsent("blocks", request.getBlocksCount() > 0);
        requireAbsent("transactions_status", request.getTransactionsStatusCount() > 0);
        int commitment = commitment(request.getCommitmentValue());
        require(
                commitment == 0 || request.getTransactionsCount() + request.getEntryCount() == 0,
                "commitment: transactions and entry are served only at PROCESSED, as they are not executed;"
                        + " follow their slots with a slots filter");
        require(
                servesTransactions || request.getTransactionsCount() == 0,
                "transactions: turned off by " + YellowstoneSettings.TRANSACTIONS + "; SubscribeDeshred has them");
        require(request.getFromSlot() >= 0, "from_slot is above any slot");
        request.getSlotsMap().forEach((name, filter) -> addSlots(name, filter, commitment));
        request.getTransactionsMap().forEach(this::addTransactions);
        request.getBlocksMetaMap()
                .keySet()
                .forEach(name -> take(Topic.METAS.get(commitment), name("blocks_meta", name)));
        request.getEntryMap().forEach((text, filter) -> {
            byte[] name = name("entry", text);
            take(Topic.ENTRY, name);
            if (filter.getIncludeUpdateParent()) {
                take(Topic.ENTRY_UPDATE_PARENT, name);
            }
        });
        request.getBlockFooterMap()
                .forEach((name, filter) -> take(
                        filter.getIncludeCertificates() ? Topic.FOOTER_WITH_CERTIFICATES : Topic.FOOTER,
                        name("block_footer", name)));
        return finish(
                request.hasFromSlot() ? OptionalLong.of(request.getFromSlot()) : OptionalLong.empty(),
                request.hasPing() ? OptionalInt.of(request.getPing().getId()) : OptionalInt.empty());
    }

    private Subscription read(SubscribeDeshredRequest request) {
        request.getSlotsMap().forEach((name, filter) -> addSlots(name, filter, -1));
        request.getDeshredTransactionsMap().forEach((text, filter) -> {
            byte[] name = name("deshred_transactions", text);
            String field = "deshred_transactions[" + text + "]";
            add(
                    field,
                    name,
                    new TransactionFilter(
                            filter.hasVote() ? filter.getVote() : null,
                            null,
                            keys(field + ".account_include", filter.getAccountIncludeList()),
                            null,
                            keys(field + ".account_exclude", filter.getAccountExcludeList()),
                            keys(field + ".account_required", filter.getAccountRequiredList())));
            if (filter.getIncludeUpdateParent()) {
                take(Topic.DESHRED_UPDATE_PARENT, name);
            }
        });
        return finish(
                OptionalLong.empty(),
                request.hasPing() ? OptionalInt.of(request.getPing().getId()) : OptionalInt.empty());
    }

    /** Throws {@link IllegalArgumentException}. */
    static int commitment(int value) {
        require(value >= 0 && value < Topic.METAS.size(), "commitment " + value + " is not known");
        return value;
    }

    private void addSlots(String text, SubscribeRequestFilterSlots filter, int commitment) {
        byte[] name = name("slots", text);
        int statuses = filter.getInterslotUpdates() ? Topic.STATUSES.size() : Topic.METAS.size();
        for (int status = 0; status < statuses; status++) {
            if (!filter.getFilterByCommitment() || status == commitment) {
                take(Topic.STATUSES.get(status), name);
            }
        }
    }

    private void addTransactions(String text, SubscribeRequestFilterTransactions filter) {
        byte[] name = name("transactions", text);
        String field = "transactions[" + text + "]";
        requireAbsent(field + ".failed = true", filter.getFailed());
        requireAbsent(field + ".token_accounts", filter.hasTokenAccounts());
        add(
                field,
                name,
                new TransactionFilter(
                        filter.hasVote() ? filter.getVote() : null,
                        filter.hasSignature() ? signature(field + ".signature", filter.getSignature()) : null,
                        keys(field + ".account_include", filter.getAccountIncludeList()),
                        filter.hasCuckooAccountInclude()
                                ? cuckoo(field + ".cuckoo_account_include", filter.getCuckooAccountInclude())
                                : null,
                        keys(field + ".account_exclude", filter.getAccountExcludeList()),
                        keys(field + ".account_required", filter.getAccountRequiredList())));
    }

    private void add(String field, byte[] name, TransactionFilter filter) {
        unindexedFilters += filter.isIndexed() ? 0 : 1;
        require(
                unindexedFilters <= MAX_UNINDEXED_FILTERS,
                field + ": more than " + MAX_UNINDEXED_FILTERS
                        + " filters have a cuckoo filter, or no signature, account_include or account_required");
        transactions.add(new Subscription.Named(name, filter));
    }

    private KeySet keys(String field, List<String> base58Keys) {
        countKeys(field, base58Keys.size());
        return base58Keys.isEmpty() ? KeySet.EMPTY : KeySet.parse(field, base58Keys);
    }

    private void countKeys(String field, int count) {
        keys += count;
        require(keys <= MAX_KEYS, field + ": the request has more than " + MAX_KEYS + " keys");
    }

    private CuckooFilter cuckoo(String field, GeyserProto.CuckooFilter filter) {
        require(
                filter.getHashAlgorithm() == 0
                        && filter.getEntriesPerBucket() == CuckooFilter.ENTRIES_PER_BUCKET
                        && filter.getFingerprintBits() == CuckooFilter.FINGERPRINT_BITS
                        && Integer.bitCount(filter.getBucketCount()) == 1
                        && filter.getData().size() == (long) filter.getBucketCount() * CuckooFilter.BUCKET_BYTES,
                field + ": expected SipHash, and a power of two of buckets of four 16-bit fingerprints");
        cuckooBytes += filter.getData().size();
        return new CuckooFilter(filter.getData().toByteArray(), filter.getHashSeed());
    }

    private DirectBuffer signature(String field, String base58) {
        countKeys(field, 1);
        try {
            byte[] signature = base58.length() > MAX_SIGNATURE_CHARS ? new byte[0] : Base58.decode(base58);
            require(signature.length == Signer.SIGNATURE_LENGTH, "it does not have 64 bytes");
            return new UnsafeBuffer(signature);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(field + " is not a base58 signature: " + e.getMessage(), e);
        }
    }

    private byte[] name(String field, String text) {
        require(++filters <= MAX_FILTERS, field + ": the request has more than " + MAX_FILTERS + " filters");
        require(
                text.getBytes(StandardCharsets.UTF_8).length <= MAX_NAME_BYTES,
                field + ": a filter's name has more than " + MAX_NAME_BYTES + " bytes");
        return new ProtoWriter().text(Dialect.FILTERS, text).toBytes();
    }

    private void take(Topic topic, byte[] name) {
        names.computeIfAbsent(topic, unused -> new ProtoWriter()).append(name);
    }

    private Subscription finish(OptionalLong fromSlot, OptionalInt ping) {
        Map<Topic, byte[]> encoded = new EnumMap<>(Topic.class);
        names.forEach((topic, all) -> encoded.put(topic, all.toBytes()));
        return new Subscription(encoded, transactions, keys + cuckooBytes / Pubkey.LENGTH, fromSlot, ping);
    }

    private static void requireAbsent(String field, boolean isPresent) {
        require(!isPresent, field + " cannot be served: this node has shreds, and executes nothing");
    }

    private static void require(boolean condition, String reason) {
        if (!condition) {
            throw new IllegalArgumentException(reason);
        }
    }
}
