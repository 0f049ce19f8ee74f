// A user walks away from a Wi-Fi mast, and counts the broadcasts that still arrive.
//
//   walk-away --model=free_space --parameters='{"frequency_hz": 5.18e9}'

#include <ns3/command-line.h>
#include <ns3/constant-velocity-mobility-model.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/yans-wifi-helper.h>

#include <iostream>
#include <map>

using namespace ns3;

static std::map<int, int> g_receivedByStretch;

static void
Place(Ptr<Node> node, Vector position, Vector velocity)
{
    auto mobility = CreateObject<ConstantVelocityMobilityModel>();
    mobility->SetPosition(position);
    mobility->SetVelocity(velocity);
    node->AggregateObject(mobility);
}

static void
Broadcast(Ptr<NetDevice> device)
{
    device->Send(Create<Packet>(200), device->GetBroadcast(), 0x88B5);
    Simulator::Schedule(Seconds(1), Broadcast, device);
}

static bool
Receive(Ptr<NetDevice> device, Ptr<const Packet>, uint16_t, const Address&)
{
    g_receivedByStretch[device->GetNode()->GetObject<MobilityModel>()->GetPosition().x / 20]++;
    return true;
}

int
main(int argc, char* argv[])
{
    std::string model = "tr38901";
    std::string parameters = R"({"environment": "umi", "frequency_hz": 5.18e9, "los": false})";
    CommandLine line;
    line.AddValue("model", "The name of a propcore model", model);
    line.AddValue("parameters",
                  "Its parameters, as JSON",
                  Callback<bool, std::string>([&](std::string text) {
                      parameters = text; // A plain string value would end at the first space.
                      return true;
                  }));
    line.Parse(argc, argv);

    NodeContainer nodes(2);
    Place(nodes.Get(0), Vector(0, 0, 10), Vector(0, 0, 0));
    Place(nodes.Get(1), Vector(20.5, 0, 1.5), Vector(1, 0, 0));

    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::PropcorePropagationLossModel",
                               "Model",
                               StringValue(model),
                               "Parameters",
                               StringValue(parameters));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    devices.Get(1)->SetReceiveCallback(MakeCallback(Receive));
    Simulator::ScheduleWithContext(0, Seconds(0), Broadcast, devices.Get(0));
    Simulator::Stop(Seconds(99.5));
    Simulator::Run();
    Simulator::Destroy();

    for (int stretch = 1; stretch <= 5; stretch++)
    {
        std::cout << 20 * stretch << " to " << 20 * (stretch + 1)
                  << " m: " << g_receivedByStretch[stretch] << " of 20 received\n";
    }
    return 0;
}
