// Time Okumura-Hata for a medium city at 900 MHz. Prints the best nanoseconds per link of each
// way to call it. The ways take turns, so that a busy moment does not fall on one of them.

#include "propcore-propagation-loss-model.h"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/enum.h>
#include <ns3/object-factory.h>
#include <ns3/okumura-hata-propagation-loss-model.h>
#include <ns3/string.h>

#include <chrono>
#include <functional>
#include <iostream>
#include <map>

using namespace ns3;

static const size_t LINKS = 1000;

static Ptr<MobilityModel>
At(double x, double z)
{
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(x, 0, z));
    return place;
}

int
main(int, char* argv[])
{
    Ptr<MobilityModel> mast = At(0, 50);
    std::vector<Ptr<MobilityModel>> users;
    std::vector<double> distances, losses(LINKS);
    for (size_t i = 0; i < LINKS; i++)
    {
        distances.push_back(1000 + 19.0 * (i * 617 % LINKS));
        users.push_back(At(distances.back(), 1.5));
    }

    propcore_model* model;
    const char* json = R"({"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5})";
    NS_ABORT_MSG_IF(propcore_open("okumura_hata", json, &model), propcore_last_error());
    auto theirs = CreateObjectWithAttributes<OkumuraHataPropagationLossModel>(
        "Frequency", DoubleValue(900e6), "CitySize", EnumValue(MediumCity));
    auto ours = CreateObjectWithAttributes<PropcorePropagationLossModel>(
        "Model", StringValue("okumura_hata"),
        "Parameters", StringValue(R"({"frequency_hz": 900e6})"));

    auto through = [&](Ptr<PropagationLossModel> loss) {
        return [&, loss] {
            for (size_t i = 0; i < LINKS; i++)
            {
                losses[i] = -loss->CalcRxPower(0, mast, users[i]);
            }
        };
    };
    std::map<std::string, std::function<void()>> ways{
        {"ns3", through(theirs)},
        {"adapter", through(ours)},
        {"single", [&] {
             for (size_t i = 0; i < LINKS; i++)
             {
                 propcore_loss_db(model, 1, &distances[i], &losses[i]);
             }
         }}};

    std::map<std::string, double> best;
    for (int round = std::stoi(argv[1]); round > 0; round--)
    {
        for (const auto& [name, way] : ways)
        {
            losses[0] = 0;
            const auto start = std::chrono::steady_clock::now();
            way();
            const std::chrono::duration<double, std::nano> took =
                std::chrono::steady_clock::now() - start;
            NS_ABORT_MSG_UNLESS(std::abs(losses[0] - 123.34) < 0.03, name << " gave " << losses[0]);
            best[name] = std::min(best.count(name) ? best[name] : INFINITY, took.count() / LINKS);
        }
    }
    for (const auto& [name, nanoseconds] : best)
    {
        std::cout << name << " " << nanoseconds << "\n";
    }
    propcore_close(model);
}
