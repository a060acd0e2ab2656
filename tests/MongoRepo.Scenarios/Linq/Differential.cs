using System.Reflection;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Scenarios.Linq;

/// <summary>Runs every query, and prints each wrong answer and each class that the driver has mapped for it.</summary>
internal static class Differential
{
    public static async Task Run(App app, Action<MongoRepoOptions>? configure = null)
    {
        await using var services = app.Start(configure);
        await Sources.Seed(services.GetRequiredService<IMongoTemplate>());
        var mapped = new HashSet<Type>();
        foreach (var query in QueryCase.All)
        {
            if (await query.Fault(services) is { } fault)
            {
                Console.WriteLine(fault.ReplaceLineEndings(" "));
            }

            foreach (var type in KnownToTheDriver().Where(mapped.Add))
            {
                Console.WriteLine($"{query}: the driver registered {type.Name}");
            }
        }

        Console.WriteLine($"ran {QueryCase.All.Count}");
    }

    // The public look-ups would register whatever they are asked for.
    private static IEnumerable<Type> KnownToTheDriver()
    {
        var cache = typeof(BsonSerializerRegistry).GetField("_cache", BindingFlags.Instance | BindingFlags.NonPublic)!;
        var serializers = (IDictionary<Type, IBsonSerializer>)cache.GetValue(BsonSerializer.SerializerRegistry)!;
        return BsonClassMap.GetRegisteredClassMaps().Select(map => map.ClassType).Concat(serializers.Keys)
            .Where(type =>
                type == typeof(Guid) || (type.Namespace == typeof(Order).Namespace && !type.IsEnum && !type.IsArray));
    }
}
