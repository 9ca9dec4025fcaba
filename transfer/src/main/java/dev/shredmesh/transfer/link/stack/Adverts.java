package dev.shredmesh.transfer.link.stack;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.pool.CarrierPool;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** What a node tells its mesh peers about carriers, and what it does with their word. */
public final class Adverts {
    private static final int TTL_SECONDS = 120;
    private static final int MAX_VOUCHED = 4;
    private static final int MAX_CAPACITY = 0xFFFF;

    private final Pubkey self;
    private final CarrierPool pool;
    private final @Nullable CircuitPort circuit;
    private final boolean allowPrivate;
    private final BiPredicate<Pubkey, InetAddress> isInGossip;

    /** The predicate says whether gossip shows the mark for a key at an address. */
    public Adverts(
            Pubkey self,
            CarrierPool pool,
            @Nullable CircuitPort circuit,
            boolean allowPrivate,
            BiPredicate<Pubkey, InetAddress> isInGossip) {
        this.self = self;
        this.pool = pool;
        this.circuit = circuit;
        this.allowPrivate = allowPrivate;
        this.isInGossip = isInGossip;
    }

    /**
     * This node's own advert, which names no IP address since the peer has proven one, and those of the carriers that it
     * uses. Until it is confirmed public it offers no capacity, but only to dial back, or no first node could be confirmed.
     */
    public List<RelayAdvert> current() {
        List<RelayAdvert> adverts = new ArrayList<>();
        if (circuit != null) {
            CarrierServer.Status load = circuit.carrier().status();
            int free = circuit.isPublic() ? Math.min(MAX_CAPACITY, load.maxReservations() - load.reservations()) : 0;
            adverts.add(new RelayAdvert(
                    self, new InetSocketAddress(circuit.number()), free, circuit.isPublic(), TTL_SECONDS));
        }
        pool.reserved().stream()
                .flatMap(carrier -> carrier.advert().stream())
                .limit(MAX_VOUCHED)
                .forEach(adverts::add);
        return adverts;
    }

    public void onAdvert(Pubkey teller, InetSocketAddress tellerAddress, RelayAdvert advert) {
        boolean isOwn = teller.equals(advert.relay());
        InetSocketAddress address = isOwn
                ? new InetSocketAddress(
                        tellerAddress.getAddress(), advert.address().getPort())
                : advert.address();
        if (isOwn && circuit != null && Addresses.isUsable(address, allowPrivate)) {
            circuit.offerChecker(address, false);
        }
        if (advert.isPublic() && !advert.relay().equals(self)) {
            pool.offer(
                    new RelayAdvert(advert.relay(), address, advert.capacity(), true, advert.ttlSeconds()),
                    teller,
                    tellerAddress,
                    isInGossip.test(advert.relay(), address.getAddress()));
        }
    }
}
