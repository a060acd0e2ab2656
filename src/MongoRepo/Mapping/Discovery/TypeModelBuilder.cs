using System.Reflection;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping.Discovery;

/// <summary>Lays MongoRepo's attributes and options over the driver's view of a type.</summary>
internal sealed class TypeModelBuilder(MappingModel model, Type type, bool isRoot)
{
    public TypeModel Build()
    {
        var levels = Describe();
        var maps = levels.SelectMany(level => level.Members).ToList();
        var id = FindId(levels.Select(level => level.Map), maps);
        var catchAll = levels.Select(level => level.Map.ExtraElementsMemberMap).LastOrDefault(map => map is not null);

        var members = maps.Select(map => CreateMember(map, map == id, map == catchAll)).ToList();
        RefuseClashes(members);
        if (members.Count == 0 && type.Namespace?.Split('.')[0] == nameof(System) && !type.IsInterface)
        {
            throw new MappingException(
                $"{type.Display()} has no stored form. Mark the member [Transient], or give it a serializer.");
        }

        var creator = type.IsAbstract ? null : Creators.Choose(levels[^1].Map, members);
        return new TypeModel(type, members, creator);
    }

    // Base classes come first, as their fields do in the document.
    private List<(BsonClassMap Map, List<BsonMemberMap> Members)> Describe()
    {
        var lineage = type.IsInterface ? type.GetInterfaces().Append(type) : type.Lineage().Reverse();
        try
        {
            return [.. lineage.Select(each => ClassMaps.Describe(each, model.Serializers))];
        }
        catch (Exception error) when (error is not MappingException)
        {
            throw new MappingException(
                $"The driver's attributes or conventions cannot be applied to {type.Display()}: {error.Message}",
                error);
        }
    }

    private BsonMemberMap? FindId(IEnumerable<BsonClassMap> levels, List<BsonMemberMap> members)
    {
        var marked = members.Where(member => Mark<IdAttribute>(member) is not null).ToList();
        if (marked.Count > 1)
        {
            throw new MappingException(
                $"{type.Display()} has [Id] on both '{marked[0].MemberName}' and '{marked[1].MemberName}'. " +
                "For a composite id, put the parts in a record and mark one member of that type.");
        }

        var named = members.Find(member => Mark<FieldAttribute>(member)?.Name == "_id");
        var conventional = levels.Select(level => level.IdMemberMap)
            .LastOrDefault(member => members.Contains(member) && Mark<FieldAttribute>(member)?.Name is null);
        return marked.FirstOrDefault() ?? named ?? conventional;
    }

    private MemberModel CreateMember(BsonMemberMap map, bool isId, bool isCatchAll)
    {
        var serializer = SerializerFactory.Finish(model.Serializers.Adopt(map));
        if (isId && isRoot && serializer is StringSerializer { Representation: BsonType.String }
            && Mark<BsonRepresentationAttribute>(map) is null)
        {
            serializer = StringIdSerializer.Instance;
        }

        return new MemberModel(map, Declaration(map), isId ? "_id" : FieldName(map), serializer)
        {
            IsId = isId,
            IsCatchAll = isCatchAll,
            OmitsNull = map.IgnoreIfNull || model.Options.OmitNulls,
        };
    }

    private string FieldName(BsonMemberMap map)
    {
        var name = Mark<FieldAttribute>(map)?.Name ?? Mark<BsonElementAttribute>(map)?.ElementName;

        // The driver renames its own choice of id, which [Id] on another member overrules.
        if (name is null && map.ElementName != map.MemberName && map.ElementName != "_id")
        {
            name = map.ElementName;
        }

        name ??= model.Options.FieldNaming == FieldNaming.CamelCase ? Names.Camel(map.MemberName) : map.MemberName;
        if (name.Length == 0 || name.AsSpan().ContainsAny('.', '\0') || (isRoot && name[0] == '$'))
        {
            throw new MappingException(
                $"{type.Display()}.{map.MemberName} cannot be stored as '{name}': MongoDB reads a dot as a path " +
                "and a leading '$' as an operator. Choose a name that is not empty and has neither.");
        }

        return name;
    }

    private void RefuseClashes(List<MemberModel> members)
    {
        if (members.GroupBy(member => member.FieldName).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new MappingException(
                $"{type.Display()} would store both '{clash.First().Name}' and '{clash.Last().Name}' as " +
                $"'{clash.Key}'. Rename one with [Field], or mark it [Transient].");
        }
    }

    private TAttribute? Mark<TAttribute>(BsonMemberMap map)
        where TAttribute : Attribute => Declaration(map).GetCustomAttribute<TAttribute>(inherit: true);

    // Where this type overrides the property, the override may carry attributes of its own.
    private MemberInfo Declaration(BsonMemberMap map) =>
        map.MemberInfo is PropertyInfo { GetMethod: { IsVirtual: true } getter }
            ? type.GetProperties().FirstOrDefault(each => each.GetMethod?.GetBaseDefinition() == getter)
                ?? map.MemberInfo
            : map.MemberInfo;
}
