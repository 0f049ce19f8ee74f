// Print the adapter's loss beside that of ns-3's own model: "case ours theirs", one link a line.
// With an argument, run one link of zero length instead.

#include "propcore-propagation-loss-model.h"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/enum.h>
#include <ns3/node.h>
#include <ns3/object-factory.h>
#include <ns3/okumura-hata-propagation-loss-model.h>
#include <ns3/pointer.h>
#include <ns3/string.h>
#include <ns3/three-gpp-propagation-loss-model.h>
#include <ns3/boolean.h>

#include <cstdio>

using namespace ns3;

static Ptr<MobilityModel>
At(double x, double y, double z)
{
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(x, y, z));
    CreateObject<Node>()->AggregateObject(place);
    return place;
}

static Ptr<PropcorePropagationLossModel>
Ours(std::string name, std::string json)
{
    return CreateObjectWithAttributes<PropcorePropagationLossModel>(
        "Model", StringValue(name), "Parameters", StringValue(json));
}

static double
Loss(Ptr<PropagationLossModel> model, Ptr<MobilityModel> a, Ptr<MobilityModel> b)
{
    return 20 - model->CalcRxPower(20, a, b);
}

static void
Print(const char* name, double ours, double theirs)
{
    std::printf("%s %.12f %.12f\n", name, ours, theirs);
}

int
main(int count, char*[])
{
    auto freeSpace = Ours("free_space", R"({"frequency_hz": 2.4e9})");
    auto mast = At(0, 0, 50);
    if (count > 1)
    {
        return Loss(freeSpace, mast, mast);
    }

    auto friis =
        CreateObjectWithAttributes<FriisPropagationLossModel>("Frequency", DoubleValue(2.4e9));
    for (double x : {0.0, 30.0, 4000.0})
    {
        auto user = At(x, 2 * x, 1.5);
        Print("friis", Loss(freeSpace, mast, user), Loss(friis, mast, user));
    }
    freeSpace->SetAttribute("MinDistance", DoubleValue(1));
    Print("min_distance", Loss(freeSpace, mast, mast), Loss(friis, mast, At(1, 0, 50)));

    // ns-3 puts the slant distance into Hata's formula, so its user stands that much nearer.
    auto hata = Ours("okumura_hata", "");
    for (auto [city, environment] :
         {std::pair{MediumCity, "medium_city"}, {LargeCity, "large_city"}})
    {
        hata->SetAttribute("Parameters", StringValue(
            std::string(R"({"frequency_hz": 900e6, "environment": ")") + environment + "\"}"));
        auto theirs = CreateObjectWithAttributes<OkumuraHataPropagationLossModel>(
            "Frequency", DoubleValue(900e6), "CitySize", EnumValue(city));
        for (auto [ground, height] : {std::pair{1000.0, 1.5}, {7000, 4}, {20000, 10}})
        {
            auto nearer = At(std::sqrt(ground * ground - std::pow(50 - height, 2)), 0, height);
            Print("hata", Loss(hata, mast, At(0, ground, height)), Loss(theirs, mast, nearer));
            Print("uplink", Loss(hata, At(0, ground, height), mast), Loss(theirs, mast, nearer));
        }
    }
    auto fixed = Ours("okumura_hata", R"({"frequency_hz": 900e6, "environment": "large_city",
                                          "tx_height_m": 50, "rx_height_m": 2})");
    Print("given_heights",
          Loss(fixed, At(0, 0, 0), At(3000, 0, 0)),
          Loss(hata, mast, At(3000, 0, 2)));

    for (int i = 0; i < 3; i++)
    {
        Loss(hata, mast, At(500, 0, 1.5));
    }
    Print("links_outside", hata->GetLinksOutside(), 3);

    auto uma = Ours("tr38901", R"({"frequency_hz": 3.5e9, "environment": "uma"})");
    for (Ptr<ChannelConditionModel> conditions : std::vector<Ptr<ChannelConditionModel>>{
             CreateObject<AlwaysLosChannelConditionModel>(),
             CreateObject<NeverLosChannelConditionModel>()})
    {
        auto theirs = CreateObjectWithAttributes<ThreeGppUmaPropagationLossModel>(
            "Frequency", DoubleValue(3.5e9), "ShadowingEnabled", BooleanValue(false));
        theirs->SetChannelConditionModel(conditions);
        uma->SetAttribute("ChannelConditionModel", PointerValue(conditions));
        auto base = At(0, 0, 25), user = At(300, 0, 1.5);
        Print("los", Loss(uma, base, user), Loss(theirs, base, user));
    }
}
