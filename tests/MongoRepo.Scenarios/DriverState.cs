using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Conventions;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver.Linq;

namespace MongoRepo.Scenarios;

public enum Grade
{
    Low,
    High,
}

public class Part
{
    public string? PartName { get; set; }
}

public sealed class Screw : Part
{
    public int Length { get; set; }
}

[Document("machine")]
public class Machine
{
    public int Id { get; set; }
    public string? FullName { get; set; }
    public Guid Serial { get; set; }
    public Grade Grade { get; set; }
    public List<Part> Parts { get; set; } = [];
}

public sealed class Press : Machine
{
    [BsonRepresentation(BsonType.String)] public Guid Batch { get; set; }
    public int Force { get; set; }
}

internal static class DriverState
{
    private static readonly Guid Serial = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");

    public static async Task LeaveUntouched(App app)
    {
        await using var services = app.Start(options => options.Mapping.FieldNaming = FieldNaming.CamelCase);
        var machines = services.GetRequiredService<IRepository<Machine>>();
        await machines.SaveAsync(new Press { Id = 1, Force = 9, Serial = Serial, Parts = [new Screw { Length = 4 }] });
        Guid[] serials = [Serial];
        Console.WriteLine(await machines.CountAsync(each => serials.Contains(each.Serial) && each.Serial == Serial));
        Console.WriteLine(
            await machines.CountAsync(each => each.Parts.Any(it => it is Screw && ((Screw)it).Length == 4)));
        Console.WriteLine((await machines.AsQueryable().OfType<Press>().SingleAsync(each => each.Force == 9)).Force);

        Console.WriteLine($"class maps: {BsonClassMap.GetRegisteredClassMaps().Count(IsOurs)}");

        // Each of these throws if the driver has already chosen for itself.
        BsonSerializer.RegisterSerializer(new GuidSerializer(GuidRepresentation.CSharpLegacy));
        BsonSerializer.RegisterSerializer(new EnumSerializer<Grade>(BsonType.String));
        BsonSerializer.RegisterSerializer(new DateTimeSerializer(DateTimeKind.Local));
        BsonSerializer.RegisterDiscriminatorConvention(typeof(Machine), new ScalarDiscriminatorConvention("kind"));
        BsonClassMap.RegisterClassMap<Machine>();
    }

    public static Task OwnClassMap(App app)
    {
        BsonClassMap.RegisterClassMap<Machine>(map =>
        {
            map.AutoMap();
            map.MapMember(each => each.FullName).SetElementName("n");
            map.MapMember(each => each.Grade).SetSerializer(new EnumSerializer<Grade>(BsonType.String));
            map.UnmapMember(each => each.Serial);
        });
        BsonClassMap.RegisterClassMap<Screw>(map => map.SetDiscriminator("screw"));
        return SaveAndFind(app);
    }

    public static Task OwnConvention(App app)
    {
        ConventionPack pack = [new CamelCaseElementNameConvention(), new EnumRepresentationConvention(BsonType.String)];
        ConventionRegistry.Register("application", pack, _ => true);
        return SaveAndFind(app);
    }

    public static Task OwnSerializers(App app)
    {
        BsonSerializer.RegisterSerializer(new GuidSerializer(GuidRepresentation.CSharpLegacy));
        BsonSerializer.RegisterDiscriminatorConvention(typeof(Part), new ScalarDiscriminatorConvention("kind"));
        return SaveAndFind(app);
    }

    public static Task DriverUsedFirst(App app)
    {
        new Part().ToBson();
        BsonSerializer.Deserialize<Machine>("{ _id: 1, FullName: 'x', Parts: [{ }] }");
        BsonClassMap.LookupClassMap(typeof(Machine)).GetMemberMap(nameof(Machine.Serial)).GetSerializer();
        return SaveAndFind(app, FieldNaming.CamelCase);
    }

    public static Task DriverMappedFirst(App app)
    {
        BsonSerializer.Deserialize<Machine>("{ _id: 1, Grade: 1 }");
        return SaveAndFind(app, enumsAsNames: true);
    }

    private static bool IsOurs(BsonClassMap map) => map.ClassType.Assembly == typeof(Machine).Assembly;

    private static async Task SaveAndFind(
        App app, FieldNaming naming = FieldNaming.AsDeclared, bool enumsAsNames = false)
    {
        await using var services = app.Start(options =>
            (options.Mapping.FieldNaming, options.Mapping.EnumsAsNames) = (naming, enumsAsNames));
        var machines = services.GetRequiredService<IRepository<Machine>>();
        await machines.SaveAsync(
            new Machine { Id = 1, FullName = "Lathe", Serial = Serial, Grade = Grade.High, Parts = [new Screw()] });
        var found = (await machines.FindAllAsync(each => each.FullName == "Lathe" && each.Grade == Grade.High))[0];
        Console.WriteLine($"{found.FullName} {found.Serial} {found.Parts[0].GetType().Name}");
    }
}
